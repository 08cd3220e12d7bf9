package config

import (
	"errors"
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

func parseBool(text string) (bool, error) {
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

// parseMemory accepts a size, or a percentage of the memory of the machine or cgroup.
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
