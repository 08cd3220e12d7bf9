package main

import (
	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/config"
)

// loadSettings reads the configuration from the environment, and from configFile if that is
// not empty. settingOfFlag maps the names of the command's flags to the settings they override.
func loadSettings(command *cobra.Command, configFile string, settingOfFlag map[string]string) (config.Config, error) {
	overrides := map[string]string{}
	for name, setting := range settingOfFlag {
		if flag := command.Flag(name); flag.Changed {
			overrides[setting] = flag.Value.String()
		}
	}
	settings, err := config.Load(configFile, overrides)
	if err == nil {
		return settings, nil
	}
	// If the configuration is valid without the flags, a flag is to blame, which is a usage error.
	if _, errWithoutFlags := config.Load(configFile, nil); errWithoutFlags == nil {
		return settings, err
	}
	return settings, diagnostic.Failure(err)
}

// localSettings returns the settings for a temporary database, with --limit and --timeout applied.
func localSettings(command *cobra.Command) (config.Config, error) {
	return loadSettings(command, "", map[string]string{"limit": "query.limit", "timeout": "query.timeout"})
}
