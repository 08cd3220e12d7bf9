package config

import (
	"errors"
	"fmt"
	"log/slog"
	"math"
	"net"
	"runtime"
	"strconv"
	"strings"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/ddbd/ddbd/internal/sysmem"
)

type setting struct {
	key, fallback string
	store         func(c *Config, text string) error
	isList        bool
}

// takesAnyText reports whether a setting holds a name or a token, where a misread value would pass for a good one.
func (s setting) takesAnyText() bool { return s.fallback == "" || s.key == "data" }

func define[T any](key, fallback string, parse func(string) (T, error), field func(*Config) *T) setting {
	return setting{key: key, fallback: fallback, store: func(c *Config, text string) (err error) {
		*field(c), err = parse(text)
		return err
	}}
}

var settings = []setting{
	define("data", "./ddbd-data", parseFolder, func(c *Config) *string { return &c.Data }),
	define("listen", "127.0.0.1:7654", parseAddress, func(c *Config) *string { return &c.Listen }),
	define("query.timeout", "30s", parseDuration, func(c *Config) *time.Duration { return &c.Query.Timeout }),
	define("query.limit", "10000", parseLimit, func(c *Config) *int { return &c.Query.Limit }),
	define("query.memory", "2GiB", parsePositiveSize, func(c *Config) *int64 { return &c.Query.Memory }),
	define("query.total_memory", "50%", parseMemory, func(c *Config) *int64 { return &c.Query.TotalMemory }),
	define("query.concurrency", "auto", parseConcurrency, func(c *Config) *int { return &c.Query.Concurrency }),
	define("query.queue", "1024", parseQueue, func(c *Config) *int { return &c.Query.Queue }),
	define("cache.tables", "512MiB", parseSize, func(c *Config) *int64 { return &c.Cache.Tables }),
	define("cache.indexes", "512MiB", parseSize, func(c *Config) *int64 { return &c.Cache.Indexes }),
	define("http.max_body", "64MiB", parsePositiveSize, func(c *Config) *int64 { return &c.HTTP.MaxBody }),
	define("http.header_timeout", "10s", parseDuration, func(c *Config) *time.Duration { return &c.HTTP.HeaderTimeout }),
	define("http.read_timeout", "30s", parseDuration, func(c *Config) *time.Duration { return &c.HTTP.ReadTimeout }),
	define("http.write_timeout", "30s", parseDuration, func(c *Config) *time.Duration { return &c.HTTP.WriteTimeout }),
	define("http.drain_timeout", "5s", parseDurationOrZero, func(c *Config) *time.Duration { return &c.HTTP.DrainTimeout }),
	define("http.pprof", "false", parseSwitch, func(c *Config) *bool { return &c.HTTP.Pprof }),
	define("load.max_body", "64GiB", parsePositiveSize, func(c *Config) *int64 { return &c.Load.MaxBody }),
	define("auth.token", "", parseToken, writeToken),
	defineTokenFile("auth.token", writeToken, func(c *Config) *string { return &c.TokenFiles.Token }),
	define("auth.read_token", "", parseToken, readToken),
	defineTokenFile("auth.read_token", readToken, func(c *Config) *string { return &c.TokenFiles.ReadToken }),
	define("tls.cert", "", parseText, func(c *Config) *string { return &c.TLS.Cert }),
	define("tls.key", "", parseKeyFile, func(c *Config) *string { return &c.TLS.Key }),
	defineList("trusted.origins", parseOrigin, func(c *Config) *string { return &c.Trusted.Origins }),
	defineList("trusted.hosts", parseHost, func(c *Config) *string { return &c.Trusted.Hosts }),
	define("log.level", "info", parseLogLevel, func(c *Config) *slog.Level { return &c.Log.Level }),
	define("log.format", "text", parseLogFormat, func(c *Config) *string { return &c.Log.Format }),
	define("log.slow_query", "1s", parseDurationOrZero, func(c *Config) *time.Duration { return &c.Log.SlowQuery }),
}

var sections = []string{"auth", "cache", "http", "load", "log", "query", "tls", "trusted"}

func checkKey(key string) error {
	var keys []string
	for _, s := range settings {
		if s.key == key {
			return nil
		}
		keys = append(keys, s.key)
	}
	return fmt.Errorf("unknown setting %s; the settings are %s", printableKey(key), strings.Join(keys, ", "))
}

func parseFolder(text string) (string, error) {
	if text == "" {
		return "", errors.New("want the name of a folder")
	}
	return text, nil
}

func parseAddress(text string) (string, error) {
	if _, port, err := net.SplitHostPort(text); err == nil {
		if _, err := strconv.ParseUint(port, 10, 16); err == nil {
			return text, nil
		}
	}
	return "", errors.New("want a host and a port, such as 127.0.0.1:7654")
}

func parseDuration(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil || d <= 0 {
		return 0, errors.New("want a duration above zero, such as 500ms, 30s or 10m")
	}
	return d, nil
}

func parseDurationOrZero(text string) (time.Duration, error) {
	d, err := time.ParseDuration(text)
	if err != nil || d < 0 {
		return 0, errors.New("want a duration, such as 500ms or 30s, or 0")
	}
	return d, nil
}

func parseSwitch(text string) (bool, error) {
	on, err := strconv.ParseBool(text)
	if err != nil {
		return false, errors.New("want true or false")
	}
	return on, nil
}

func parseText(text string) (string, error) { return text, nil }

func parseConcurrency(text string) (int, error) {
	if text == "auto" {
		return max(64, 4*runtime.GOMAXPROCS(0)), nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 {
		return 0, errors.New("want a whole number above zero, or auto")
	}
	return n, nil
}

func parseQueue(text string) (int, error) {
	n, err := parseLimit(text)
	if err != nil {
		return 0, errors.New("want a whole number, or 0 for no queue")
	}
	return n, nil
}

func parseMemory(text string) (int64, error) {
	number, isShare := strings.CutSuffix(text, "%")
	if !isShare {
		return parsePositiveSize(text)
	}
	percent, err := strconv.Atoi(strings.TrimSpace(number))
	if err != nil || percent < 1 || percent > 100 {
		return 0, errors.New("want a whole share from 1% to 100%, or a size")
	}
	return sysmem.Total() * int64(percent) / 100, nil
}

func parseLimit(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 0 {
		return 0, errors.New("want a whole number, or 0 for no limit")
	}
	return n, nil
}

func parseSize(text string) (int64, error) {
	n, err := humanize.ParseBytes(text)
	// ParseBytes drops commas, and so would read 1,5GiB as 15GiB.
	if err != nil || n > math.MaxInt64 || strings.Contains(text, ",") {
		return 0, errors.New("want a size, such as 512MiB or 2GiB")
	}
	return int64(n), nil
}

func parsePositiveSize(text string) (int64, error) {
	n, err := parseSize(text)
	if err == nil && n == 0 {
		return 0, errors.New("want a size above zero")
	}
	return n, err
}

func parseLogLevel(text string) (level slog.Level, err error) {
	if level.UnmarshalText([]byte(text)) != nil {
		return 0, errors.New("want debug, info, warn or error")
	}
	return level, nil
}

func parseLogFormat(text string) (string, error) {
	if text != "text" && text != "json" {
		return "", errors.New("want text or json")
	}
	return text, nil
}
