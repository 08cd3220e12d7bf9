package config

import (
	"fmt"
	"log/slog"
	"strings"
	"time"
)

// setting describes one configuration key.
type setting struct {
	key string
	// defaultText is the default, written as a user would write it. It is empty if there is none.
	defaultText string
	// store parses a value and writes it to the setting's field of c.
	store func(c *Config, text string) error
	// isList is set if a settings file may give the value as a list.
	isList bool
}

// takesAnyText reports whether a setting holds free text, such as a file name or a token. Parsing
// cannot detect that such a value was decoded wrongly, so its spelling in the file is checked.
func (s setting) takesAnyText() bool { return s.defaultText == "" || s.key == "data" }

// define returns a setting that parses its value with parse and stores the result in field.
func define[T any](key, defaultText string, parse func(string) (T, error), field func(*Config) *T) setting {
	return setting{key: key, defaultText: defaultText, store: func(c *Config, text string) (err error) {
		*field(c), err = parse(text)
		return err
	}}
}

// settings lists every setting, in the order in which Load applies them.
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
	define("history.age", "24h", parseDurationOrZero, func(c *Config) *time.Duration { return &c.History.Age }),
	define("history.size", "1GiB", parsePositiveSize, func(c *Config) *int64 { return &c.History.Size }),
	define("http.max_body", "64MiB", parsePositiveSize, func(c *Config) *int64 { return &c.HTTP.MaxBody }),
	define("http.header_timeout", "10s", parseDuration, func(c *Config) *time.Duration { return &c.HTTP.HeaderTimeout }),
	define("http.read_timeout", "30s", parseDuration, func(c *Config) *time.Duration { return &c.HTTP.ReadTimeout }),
	define("http.write_timeout", "30s", parseDuration, func(c *Config) *time.Duration { return &c.HTTP.WriteTimeout }),
	define("http.drain_timeout", "5s", parseDurationOrZero, func(c *Config) *time.Duration { return &c.HTTP.DrainTimeout }),
	define("http.pprof", "false", parseBool, func(c *Config) *bool { return &c.HTTP.Pprof }),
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

// sections lists the prefixes of the dotted keys in settings.
var sections = []string{"auth", "cache", "history", "http", "load", "log", "query", "tls", "trusted"}

// checkKey returns an error that lists all the settings if key is not one of them.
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
