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

// profile runs the cold query of a workload in this process, -runs times, under the CPU profiler.
func (r *runner) profile(ctx context.Context, w workload) (err error) {
	in, dir, err := r.prepare(ctx, w, r.scale)
	if err != nil {
		return err
	}
	goal := in.goal
	// The generated facts must not count towards the collector's pace.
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
		fmt.Fprintf(r.out, "%s: %d answers in %s\n", w.name, answers, formatDuration(elapsed))
		if want := w.recorded; r.scale == 1 && want != nil && answers != want.True+want.Undefined {
			return fmt.Errorf("%s: %d answers, but %v are recorded", w.name, answers, want)
		}
	}
	return nil
}

// countInProcess opens a database, so that nothing is cached, and times a query that binds one integer.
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
