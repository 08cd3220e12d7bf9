package gctune

import (
	"context"
	"runtime/debug"
	"runtime/metrics"
	"time"

	"github.com/ddbd/ddbd/engine"
)

// ReleaseUnusedMemory runs until ctx is done. Whenever large requests leave unused memory behind,
// it gives that memory back to the operating system. Left alone, the runtime takes minutes to do
// so, because an idle process does not collect garbage.
func ReleaseUnusedMemory(ctx context.Context, db *engine.DB) {
	var policy releasePolicy
	queryBytes := func() int64 {
		stats, _ := db.Stats() // QueryBytes is valid even if the store cannot be read
		return stats.QueryBytes
	}
	ticks := time.Tick(400 * time.Millisecond)
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticks:
		}
		held, allocated := readMemory()
		if policy.shouldRelease(held, allocated, queryBytes) {
			debug.FreeOSMemory()
			policy.minHeld, _ = readMemory()
		}
	}
}

// readMemory returns the bytes that the process holds from the operating system, and the
// total bytes that it has allocated since it started.
func readMemory() (held, allocated int64) {
	samples := []metrics.Sample{
		{Name: "/memory/classes/total:bytes"},
		{Name: "/memory/classes/heap/released:bytes"},
		{Name: "/gc/heap/allocs:bytes"},
	}
	metrics.Read(samples)
	held = int64(samples[0].Value.Uint64() - samples[1].Value.Uint64())
	allocated = int64(samples[2].Value.Uint64())
	return held, allocated
}

// A releasePolicy uses periodic samples to tell leftover memory from memory that the
// server is about to use again.
type releasePolicy struct {
	minHeld       int64 // the fewest bytes held since memory was last released
	lastAllocated int64 // the total bytes allocated at the previous sample
	excessSamples int   // how many consecutive samples found memory to release
}

// shouldRelease records a sample from readMemory, and reports whether to release memory
// now. queryBytes returns the memory that running queries use.
func (p *releasePolicy) shouldRelease(held, allocated int64, queryBytes func() int64) bool {
	const (
		maxIdleAllocation = 4 << 20 // between two samples
		idleTolerance     = 32 << 20
	)
	tolerance := int64(idleTolerance)
	if allocated-p.lastAllocated > maxIdleAllocation {
		// Continuous traffic fills this much between collections, and will do so again.
		tolerance = max(2*minHeapGrowth, p.minHeld)
	}
	p.minHeld = min(p.minHeld, held)
	p.lastAllocated = allocated

	excess := held - p.minHeld
	if excess <= tolerance || queryBytes() > excess/8 {
		p.excessSamples = 0
		return false
	}
	// A single sample may fall in the gap between two large queries, so require two in a row.
	p.excessSamples++
	return p.excessSamples%2 == 0
}
