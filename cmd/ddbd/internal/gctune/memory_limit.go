package gctune

import (
	"os"
	"runtime/debug"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/internal/sysmem"
)

// SetMemoryLimit sets the runtime's soft memory limit to the sum of the configured memory
// limits, unless GOMEMLIMIT is set. Without it, garbage could double the process's size.
func SetMemoryLimit(settings config.Config) {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(memoryLimit(settings, sysmem.Total()))
	}
}

// memoryLimit adds up the configured limits, up to nine tenths of the machine's memory.
func memoryLimit(settings config.Config, machineBytes int64) int64 {
	const overhead = 256 << 20 // for programs, loads and connections
	limits := []int64{
		settings.Query.TotalMemory,
		settings.Cache.Tables,
		settings.Cache.Tables / 8, // the tables of past revisions
		settings.Cache.Tables / 2, // the answers that are being read in pages
		settings.Cache.Indexes,
		settings.HTTP.MaxBody,
		settings.HTTP.MaxBody,
	}
	sum := int64(overhead)
	for _, limit := range limits {
		sum += min(limit, machineBytes) // a huge setting must not overflow the sum
	}
	return min(sum, machineBytes/10*9)
}
