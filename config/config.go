// Package config reads and validates the settings of ddbd.
package config

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"time"

	"github.com/spf13/viper"
)

// Config holds one field for each setting: Query.Timeout is query.timeout.
// Sizes are in bytes. Start from Default or Load, since the zero value is not
// valid and each section may gain fields.
type Config struct {
	Data   string
	Listen string
	Query  struct {
		Timeout             time.Duration
		Limit               int // 0 means no limit
		Memory, TotalMemory int64
		Concurrency, Queue  int
	}
	Cache struct {
		Tables, Indexes int64 // 0 disables the cache
	}
	HTTP struct {
		MaxBody                                                int64
		HeaderTimeout, ReadTimeout, WriteTimeout, DrainTimeout time.Duration
		Pprof                                                  bool
	}
	Load struct{ MaxBody int64 }
	// Auth holds the tokens themselves, even if they were read from files.
	Auth struct{ Token, ReadToken string }
	// TLS holds the names of two PEM files. Either both are set or neither is.
	TLS struct{ Cert, Key string }
	Log struct {
		Level     slog.Level
		Format    string        // "text" or "json"
		SlowQuery time.Duration // 0 disables the slow-query log
	}
	Trusted    Trusted
	TokenFiles TokenFiles
	History    struct {
		Age  time.Duration // 0 keeps no history
		Size int64
	}
}

// Default returns the settings that hold when nothing is configured.
func Default() Config {
	var c Config
	for _, s := range settings {
		if err := s.store(&c, s.defaultText); err != nil {
			panic(fmt.Sprintf("the default of %s: %v", s.key, err))
		}
	}
	return c
}

// Load returns the settings from these sources, in order of precedence: flags (a map from key to
// value), the environment, the file (skipped if its name is ""), and the defaults.
//
// The error for an unknown key or a bad value names the key, and its line if it is in the file.
// Load refuses a file if decoding would ignore or change part of it.
func Load(file string, flags map[string]string) (Config, error) {
	v := viper.New()
	entries, err := readFile(v, file)
	if err != nil {
		return Config{}, err
	}
	if err := checkEnvironment(); err != nil {
		return Config{}, err
	}
	for key, value := range flags {
		if err := checkKey(key); err != nil {
			return Config{}, err
		}
		v.Set(key, value)
	}

	var c Config
	for _, s := range settings {
		v.SetDefault(s.key, s.defaultText)
		v.MustBindEnv(s.key, envVariableName(s.key))
		source, fileEntry := valueSource(s.key, file, entries, flags)
		if err := s.apply(&c, v, fileEntry); err != nil {
			if isSecret(s.key) {
				return Config{}, fmt.Errorf("%s (%s): %w", s.key, source, err)
			}
			return Config{}, fmt.Errorf("%s (%s) is %q: %w", s.key, source, fmt.Sprint(v.Get(s.key)), err)
		}
	}
	if err := checkAccess(c); err != nil {
		return Config{}, err
	}
	if err := checkBlankTokens(c, file, entries); err != nil {
		return Config{}, err
	}
	return c, nil
}

// apply validates the setting's value in v and stores it in c. fileEntry says how the value is
// written in the settings file. It is zero if the value did not come from the file.
func (s setting) apply(c *Config, v *viper.Viper, fileEntry entry) error {
	value := v.Get(s.key)
	if list, ok := value.([]any); ok && s.isList {
		text, err := joinList(list)
		if err != nil {
			return err
		}
		return s.store(c, text)
	}
	// Settings without a default must be strings. Decoded as a number, the token 0123 would become
	// 83, and a list would become an empty token.
	if _, isText := value.(string); !isText && s.defaultText == "" {
		return errors.New("want text in quotes")
	}
	if s.defaultText == "" && fileEntry.kind == nullEntry {
		// YAML's ~ may have been meant as a folder, but as a file or a token it can only mean null.
		fileEntry.literal = ""
	}
	check := fileEntry.checkNumber
	if s.takesAnyText() {
		check = fileEntry.checkText
	}
	text := v.GetString(s.key)
	if err := check(text); err != nil {
		return err
	}
	return s.store(c, text)
}

// valueSource describes, for error messages, where a setting's value comes from. If the source is
// the file, it also returns the entry that says how and where the key is written there.
func valueSource(key, file string, entries map[string]entry, flags map[string]string) (string, entry) {
	if _, ok := flags[key]; ok {
		return "on the command line", entry{}
	}
	if os.Getenv(envVariableName(key)) != "" {
		return "from " + envVariableName(key), entry{}
	}
	return "in " + fileLocation(file, entries[key].line), entries[key]
}
