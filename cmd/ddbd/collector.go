package main

import (
	"context"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/sysmem"
)

// headroom is how far the heap may always grow between collections. By default a
// small heap is collected every few megabytes, which costs a short query a
// quarter of its time.
const headroom = 96 << 20

// paceCollector keeps that headroom from now on, unless GOGC chooses the pace.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	var adjust func(struct{})
	adjust = func(struct{}) {
		metrics.Read(live)
		debug.SetGCPercent(collectorPercent(live[0].Value.Uint64()))
		// This runs after the next collection, which finds the object unreachable.
		runtime.AddCleanup(new(*byte), adjust, struct{}{})
	}
	adjust(struct{}{})
}

// collectorPercent returns the GOGC that gives a live heap its headroom.
func collectorPercent(live uint64) int {
	const smallestHeap = 4 << 20 // the runtime's, at 100 percent
	return int(max(100, 100*headroom/max(live, smallestHeap)))
}

// limitMemory has the collector work harder near the sum of the configured
// bounds, unless GOMEMLIMIT says where. Garbage could otherwise double them.
func limitMemory(settings config.Config) {
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(memoryLimit(settings, sysmem.Total()))
	}
}

func memoryLimit(settings config.Config, machine int64) int64 {
	const others = 256 << 20 // programs, loads and connections
	sum := int64(others)
	for _, bound := range []int64{settings.Query.TotalMemory, settings.Cache.Tables, settings.Cache.Indexes, settings.HTTP.MaxBody, settings.HTTP.MaxBody} {
		sum += min(bound, machine)
	}
	return min(sum, machine/10*9)
}

// returnMemory gives the system back what large requests have left, until ctx is
// done. The runtime alone takes minutes for that, since an idle process does not collect.
func returnMemory(ctx context.Context, db *engine.DB) {
	var watch memoryWatch
	queryBytes := func() int64 {
		stats, _ := db.Stats() // that figure is there even if the store cannot be read
		return stats.QueryBytes
	}
	for tick := time.Tick(400 * time.Millisecond); ; {
		select {
		case <-ctx.Done():
			return
		case <-tick:
		}
		if held, allocated := readMemory(); watch.shouldReturn(held, allocated, queryBytes) {
			debug.FreeOSMemory()
			watch.floor, _ = readMemory()
		}
	}
}

// readMemory returns the bytes that the process has from the system, and all that it has ever allocated.
func readMemory() (held, allocated int64) {
	s := []metrics.Sample{{Name: "/memory/classes/total:bytes"}, {Name: "/memory/classes/heap/released:bytes"}, {Name: "/gc/heap/allocs:bytes"}}
	metrics.Read(s)
	return int64(s[0].Value.Uint64() - s[1].Value.Uint64()), int64(s[2].Value.Uint64())
}

// memoryWatch tells memory that is left over from memory that will be used again at once.
type memoryWatch struct {
	floor     int64 // the least held since memory was last returned
	allocated int64 // at the last look
	spare     int   // looks in a row that found memory to spare
}

func (w *memoryWatch) shouldReturn(held, allocated int64, queryBytes func() int64) bool {
	const idleAllocation, idleSlack = 4 << 20, 32 << 20
	slack := int64(idleSlack)
	if allocated-w.allocated > idleAllocation {
		slack = max(2*headroom, w.floor) // what steady traffic takes between collections
	}
	w.floor, w.allocated = min(w.floor, held), allocated
	if excess := held - w.floor; excess <= slack || queryBytes() > excess/8 {
		w.spare = 0
		return false
	}
	w.spare++
	return w.spare%2 == 0 // once may be the gap between two large queries
}
