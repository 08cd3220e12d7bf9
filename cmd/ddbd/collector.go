package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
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
