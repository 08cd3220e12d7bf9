package main

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// A traffic describes a closed-loop load: each connection sends its next request once it has a
// reply. The load ends after the number of requests or the duration, whichever comes first.
type traffic struct {
	connections, requests int
	duration              time.Duration
	// pause separates the requests of one connection.
	pause time.Duration
}

// A sender makes one request. serial numbers the requests of a run from 0.
type sender func(ctx context.Context, api *client, serial int) error

// A trafficResult holds the latency of each request. A run without an error has at least one.
type trafficResult struct {
	latencies []time.Duration
	elapsed   time.Duration
}

func (t trafficResult) rate() float64 { return float64(len(t.latencies)) / t.elapsed.Seconds() }

// run sends the traffic. It ends early at the first error, or when stop is closed.
func (t traffic) run(ctx context.Context, api *client, send sender, stop <-chan struct{}) (trafficResult, error) {
	var (
		serials   atomic.Int64
		failed    atomic.Bool
		workers   sync.WaitGroup
		latencies = make([][]time.Duration, t.connections)
		errs      = make([]error, t.connections)
		start     = time.Now()
	)
	for i := range t.connections {
		workers.Go(func() {
			for !failed.Load() {
				serial := int(serials.Add(1)) - 1
				if serial >= t.requests {
					return
				}
				sent := time.Now()
				errs[i] = send(ctx, api, serial)
				if errs[i] != nil {
					failed.Store(true)
					return
				}
				latencies[i] = append(latencies[i], time.Since(sent))
				if time.Since(start) >= t.duration || isClosed(stop) {
					return
				}
				time.Sleep(t.pause)
			}
		})
	}
	workers.Wait()
	return trafficResult{slices.Concat(latencies...), time.Since(start)}, cmp.Or(errs...)
}

func isClosed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}
