package main

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// reportAppends times loads of new rows into the large relation that the folder data holds.
func (r *runner) reportAppends(ctx context.Context, stored loadCase, data string) error {
	const appends, share = 20, 500
	srv, err := r.startServer(ctx, data)
	if err != nil {
		return err
	}
	defer srv.stop()
	load := stored
	load.rows = max(stored.rows/share, 1)
	gen := newGenerator(r.scale)
	for range 2 * stored.rows {
		gen.intN(stored.keys) // skip the stored rows
	}
	var times []time.Duration
	for range appends {
		file, err := os.Create(filepath.Join(filepath.Dir(data), "appended"))
		if err != nil {
			return err
		}
		if err := load.writeRows(file, gen); err != nil {
			return err
		}
		start := time.Now()
		if _, err := srv.loadFile(ctx, load, file.Name()); err != nil {
			return err
		}
		times = append(times, time.Since(start))
	}
	slices.Sort(times)
	printHeader(r.out, "Appending pairs", "Stored rows", "Rows in each load", "Loads", "Median time", "Longest time")
	printRow(r.out, stored.rows, load.rows, appends, times[appends/2], times[appends-1])
	return nil
}
