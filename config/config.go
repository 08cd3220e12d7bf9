// Package config reads and validates the settings of ddbd.
package config

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"strings"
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
// for an unknown key or a bad value names the key.
func Load(file string, flags map[string]string) (Config, error) {
	v := viper.New()
	if err := readFile(v, file); err != nil {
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
		if err := s.take(&c, v); err != nil {
			if isSecret(s.key) {
				return Config{}, fmt.Errorf("%s (%s): %w", s.key, origin(s.key, file, flags), err)
			}
			return Config{}, fmt.Errorf("%s (%s) is %q: %w", s.key, origin(s.key, file, flags), fmt.Sprint(v.Get(s.key)), err)
		}
	}
	if err := checkAccess(c); err != nil {
		return Config{}, err
	}
	return c, nil
}

func (s setting) take(c *Config, v *viper.Viper) error {
	// Read as a number, the token 0123 would become 83; a list would become no token at all.
	if _, isText := v.Get(s.key).(string); !isText && s.fallback == "" {
		return errors.New("want text in quotes")
	}
	return s.store(c, v.GetString(s.key))
}

func readFile(v *viper.Viper, file string) error {
	if file == "" {
		return nil
	}
	if !slices.Contains([]string{".yaml", ".yml", ".toml", ".json"}, filepath.Ext(file)) {
		return fmt.Errorf("%s: the name of a configuration file must end in .yaml, .yml, .toml or .json", file)
	}
	v.SetConfigFile(file)
	if err := v.ReadInConfig(); err != nil {
		if errors.As(err, new(viper.ConfigParseError)) {
			return fmt.Errorf("%s: %s", file, withoutQuotations(err.Error()))
		}
		return fmt.Errorf("%s: %w", file, err)
	}
	for _, key := range slices.Sorted(slices.Values(v.AllKeys())) {
		if v.Get(key) == nil && slices.Contains(sections, key) {
			continue // a YAML heading whose lines are all commented out
		}
		if err := checkKey(key); err != nil {
			return fmt.Errorf("%s: %w", file, err)
		}
	}
	return nil
}

// checkEnvironment looks only at variables that start like a section. The rest
// may be anyone's: Kubernetes, for one, sets DDBD_PORT for a service named ddbd.
func checkEnvironment() error {
	for _, entry := range os.Environ() {
		name, _, _ := strings.Cut(entry, "=")
		for _, section := range sections {
			rest, ok := strings.CutPrefix(name, variable(section)+"_")
			if !ok {
				continue
			}
			if err := checkKey(section + "." + strings.ToLower(rest)); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		}
	}
	return nil
}

func variable(key string) string {
	return "DDBD_" + strings.ToUpper(strings.ReplaceAll(key, ".", "_"))
}

func origin(key, file string, flags map[string]string) string {
	if _, ok := flags[key]; ok {
		return "on the command line"
	}
	if os.Getenv(variable(key)) != "" {
		return "from " + variable(key)
	}
	return "in " + file
}
