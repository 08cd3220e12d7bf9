package database

import (
	"cmp"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

// EngineOptions converts settings to the options for engine.Open.
func EngineOptions(settings config.Config) engine.Options {
	// A cache size of 0 turns the cache off in the settings, but selects the default in the engine.
	const cacheOff = -1
	return engine.Options{
		TableCacheBytes:  cmp.Or(settings.Cache.Tables, cacheOff),
		IndexCacheBytes:  cmp.Or(settings.Cache.Indexes, cacheOff),
		QueryMemory:      settings.Query.Memory,
		TotalQueryMemory: settings.Query.TotalMemory,
	}
}
