package config

import (
	"errors"
	"fmt"
	"net/netip"
	"net/url"
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Trusted lists the web origins and host names that a server accepts besides its own. Each field is
// a comma-separated string rather than a slice, so that a Config stays comparable.
type Trusted struct {
	// Origins are written as browsers send them, such as https://app.example or http://localhost:3000.
	Origins string
	// Hosts are names or IP addresses without a port, such as db.example.
	Hosts string
}

var hostName = regexp.MustCompile(`^[a-z0-9_-]+(\.[a-z0-9_-]+)*\.?$`)

// defineList defines a setting that takes a list, or text with commas or spaces between the items.
func defineList(key string, parseItem func(string) (string, error), field func(*Config) *string) setting {
	parse := func(text string) (string, error) {
		items := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
		for i, item := range items {
			parsed, err := parseItem(item)
			if err != nil {
				return "", fmt.Errorf("item %d: %w", i+1, err)
			}
			items[i] = parsed
		}
		return strings.Join(items, ","), nil
	}
	s := define(key, "", parse, field)
	s.isList = true
	return s
}

// joinList converts a list from a settings file into comma-separated text.
func joinList(list []any) (string, error) {
	items := make([]string, len(list))
	for i, item := range list {
		text, ok := item.(string)
		if !ok {
			return "", fmt.Errorf("item %d: want text in quotes", i+1)
		}
		items[i] = text
	}
	return strings.Join(items, ","), nil
}

func parseHost(text string) (string, error) {
	if address, err := netip.ParseAddr(strings.Trim(text, "[]")); err == nil {
		return address.String(), nil
	}
	name := strings.ToLower(text)
	if !hostName.MatchString(name) {
		return "", errors.New("want a host name in ASCII with no scheme, port or wildcard, such as db.example")
	}
	return name, nil
}

// parseOrigin normalises an origin to the form that browsers send: in lower case, and without a
// default port.
func parseOrigin(text string) (string, error) {
	invalid := errors.New("want http:// or https://, a host in ASCII and perhaps a port, with no path or wildcard, such as https://app.example")
	text = strings.TrimSuffix(strings.ToLower(text), "/")
	origin, err := url.Parse(text)
	if err != nil || text != origin.Scheme+"://"+origin.Host {
		return "", invalid
	}
	defaultPort, ok := map[string]uint64{"http": 80, "https": 443}[origin.Scheme]
	host, err := parseHost(origin.Hostname())
	if !ok || err != nil {
		return "", invalid
	}
	if strings.Contains(host, ":") {
		host = "[" + host + "]"
	}
	if origin.Port() != "" {
		port, err := strconv.ParseUint(origin.Port(), 10, 16)
		if err != nil {
			return "", invalid
		}
		if port != defaultPort {
			host += ":" + strconv.FormatUint(port, 10)
		}
	}
	return origin.Scheme + "://" + host, nil
}
