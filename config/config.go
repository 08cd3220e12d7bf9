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
		Limit               int // 0 means none
		Memory, TotalMemory int64
		Concurrency, Queue  int
	}
	Cache struct {
		Tables, Indexes int64 // 0 turns one off
	}
	HTTP struct {
		MaxBody                                                int64
		HeaderTimeout, ReadTimeout, WriteTimeout, DrainTimeout time.Duration
		Pprof                                                  bool
	}
	Load struct{ MaxBody int64 }
	// Auth has the tokens themselves, also where the settings name files.
	Auth struct{ Token, ReadToken string }
	// TLS has the names of two PEM files, or neither.
	TLS struct{ Cert, Key string }
	Log struct {
		Level     slog.Level
		Format    string        // "text" or "json"
		SlowQuery time.Duration // 0 logs none
	}
	Trusted    Trusted
	TokenFiles TokenFiles
}

// Default returns the settings that hold when nothing is configured.
func Default() Config {
	var c Config
	for _, s := range settings {
		if err := s.store(&c, s.fallback); err != nil {
			panic(fmt.Sprintf("the default of %s: %v", s.key, err))
		}
	}
	return c
}

// Load takes each setting from the first of these that has it: flags (values by
// key), the environment, the file (none if it is ""), the default. The error
// for an unknown key or a bad value names the key, and its line if it is in the
// file. A file is refused if part of it would be ignored or changed by decoding.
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
		v.SetDefault(s.key, s.fallback)
		v.MustBindEnv(s.key, variable(s.key))
		source, written := origin(s.key, file, entries, flags)
		if err := s.take(&c, v, written); err != nil {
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

// take stores a setting's value in c. written is the entry that gave the value, or the zero entry.
func (s setting) take(c *Config, v *viper.Viper, written entry) error {
	value := v.Get(s.key)
	if list, ok := value.([]any); ok && s.isList {
		text, err := joinList(list)
		if err != nil {
			return err
		}
		return s.store(c, text)
	}
	// Read as a number, the token 0123 would become 83; a list would become no token at all.
	if _, isText := value.(string); !isText && s.fallback == "" {
		return errors.New("want text in quotes")
	}
	if s.fallback == "" && written.kind == nullEntry {
		written.literal = "" // ~ can stand for a folder, but not for a file or a token
	}
	check := written.checkNumber
	if s.takesAnyText() {
		check = written.checkText
	}
	text := v.GetString(s.key)
	if err := check(text); err != nil {
		return err
	}
	return s.store(c, text)
}

// origin says where a setting's value comes from. If that is the file, it also returns the entry.
func origin(key, file string, entries map[string]entry, flags map[string]string) (string, entry) {
	if _, ok := flags[key]; ok {
		return "on the command line", entry{}
	}
	if os.Getenv(variable(key)) != "" {
		return "from " + variable(key), entry{}
	}
	return "in " + place(file, entries[key].line), entries[key]
}
