package database

import (
	"testing"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

func TestZeroTurnsACacheOrTheHistoryOff(t *testing.T) {
	settings := config.Default()
	settings.Cache.Tables = 0
	settings.Cache.Indexes = 5
	settings.Query.Memory = 7
	settings.Query.TotalMemory = 9
	settings.History.Age = 0
	settings.History.Size = 11
	want := engine.Options{TableCacheBytes: -1, IndexCacheBytes: 5, QueryMemory: 7, TotalQueryMemory: 9, HistoryAge: -1, HistoryBytes: 11}
	if got := EngineOptions(settings); got != want {
		t.Errorf("got %+v", got)
	}
}
