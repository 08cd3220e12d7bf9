// Package config reads and validates the settings of ddbd.
package config

import (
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
// Sizes are in bytes.
type Config struct {
	Data   string
	Listen string
	Query  struct {
		Timeout time.Duration
		Limit   int // 0 means none
		Memory  int64
	}
	Cache struct {
		Tables, Indexes int64 // 0 turns one off
	}
	HTTP struct{ MaxBody int64 }
	Load struct{ MaxBody int64 }
	Log  struct {
		Level  slog.Level
		Format string // "text" or "json"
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
		if err := s.store(&c, v.GetString(s.key)); err != nil {
			return Config{}, fmt.Errorf("%s (%s) is %q: %w", s.key, origin(s.key, file, flags), fmt.Sprint(v.Get(s.key)), err)
		}
	}
	return c, nil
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
