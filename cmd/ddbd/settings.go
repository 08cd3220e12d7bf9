package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

// loadSettings reads the configuration. keys maps the command's flags to the settings they override.
func loadSettings(command *cobra.Command, file string, keys map[string]string) (config.Config, error) {
	given := map[string]string{}
	for name, key := range keys {
		if flag := command.Flag(name); flag.Changed {
			given[key] = flag.Value.String()
		}
	}
	settings, err := config.Load(file, given)
	if err != nil {
		if _, withoutFlags := config.Load(file, nil); withoutFlags == nil {
			return settings, err // a bad flag is wrong usage, not a failure
		}
	}
	return settings, failed(err)
}

func engineOptions(settings config.Config) engine.Options {
	const off = -1 // to the engine, 0 means its default
	return engine.Options{
		TableCacheBytes:  cmp.Or(settings.Cache.Tables, off),
		IndexCacheBytes:  cmp.Or(settings.Cache.Indexes, off),
		QueryMemory:      settings.Query.Memory,
		TotalQueryMemory: settings.Query.TotalMemory,
	}
}
