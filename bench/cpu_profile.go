package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/debug"
	"runtime/pprof"
	"time"

	"github.com/ddbd/ddbd/engine"
)

// profile runs a workload's query in this process under the CPU profiler, as many times as the flag
// -runs says. Each run starts with empty caches.
func (r *runner) profile(ctx context.Context, work workload) (err error) {
	inst, dir, err := r.prepare(ctx, work, r.scale)
	if err != nil {
		return err
	}
	goal := inst.goal
	// Collect the generated facts now, so that they do not delay garbage collections in the profiled runs.
	debug.FreeOSMemory()

	file, err := os.Create(r.cpuProfile)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	if err := pprof.StartCPUProfile(file); err != nil {
		return err
	}
	defer pprof.StopCPUProfile()
	for range r.runs {
		answers, elapsed, err := countInProcess(ctx, dir, countQuery(goal, "_"), r.timeout)
		if err != nil {
			return err
		}
		fmt.Fprintf(r.out, "%s: %d answers in %s\n", work.name, answers, formatDuration(elapsed))
		want := work.expected
		if r.scale == 1 && want != nil && answers != want.True+want.Undefined {
			return fmt.Errorf("%s: %d answers, but %v are recorded", work.name, answers, want)
		}
	}
	return nil
}

// countInProcess opens a database afresh, so that nothing is cached, and runs a query that binds
// one integer. It returns the integer and the time that the query took.
func countInProcess(ctx context.Context, dir, query string, timeout time.Duration) (int, time.Duration, error) {
	db, err := engine.Open(dir, engine.Options{})
	if err != nil {
		return 0, 0, err
	}
	defer db.Close()
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	start := time.Now()
	result, err := db.Query(ctx, engine.Query{Goal: query})
	elapsed := time.Since(start)
	if err != nil {
		return 0, 0, err
	}
	for answer := range result.Answers() {
		if n, ok := answer.Values[0].(int64); ok {
			return int(n), elapsed, nil
		}
	}
	return 0, 0, fmt.Errorf("%s gave no count", query)
}
