package database

import (
	"cmp"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

// EngineOptions converts settings to the options for engine.Open.
func EngineOptions(settings config.Config) engine.Options {
	// 0 turns a cache or the history off in the settings, but selects the default in the engine.
	const off = -1
	return engine.Options{
		TableCacheBytes:  cmp.Or(settings.Cache.Tables, off),
		IndexCacheBytes:  cmp.Or(settings.Cache.Indexes, off),
		QueryMemory:      settings.Query.Memory,
		TotalQueryMemory: settings.Query.TotalMemory,
		HistoryAge:       cmp.Or(settings.History.Age, off),
		HistoryBytes:     settings.History.Size,
	}
}
