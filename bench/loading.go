package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"time"
)

const (
	loadingRows = 5_000_000
	// loadingKeys bounds the random integers.
	loadingKeys = 1_000_000_000
	// rowsPerName is how often a text occurs in its column, on average.
	rowsPerName = 5
)

// A loadCase is a file of random pairs.
type loadCase struct {
	title, options string
	rows           int
	// rowFormat takes two numbers below keys.
	rowFormat string
	keys      int
	// sqliteType is that of both columns, or "" if sqlite3 is not compared.
	sqliteType string
}

type loadFigures struct {
	elapsed    time.Duration
	peak, heap mebibytes
	facts      int
	bytes      int64
}

func (f loadFigures) bytesPerFact() string {
	return fmt.Sprintf("%.1f", float64(f.bytes)/float64(f.facts))
}

// reportLoading times batch loads into a new server, then requests during one.
func (r *runner) reportLoading(ctx context.Context) error {
	const csv = "format=csv&header=false"
	rows := newGenerator(r.scale).scaled(loadingRows)
	integers := loadCase{"Integers", csv, rows, "%d,%d\n", loadingKeys, "INTEGER"}
	cases := []loadCase{
		integers,
		{"Text", csv, rows, "user-%d,item-%d\n", max(rows/rowsPerName, 1), "TEXT"},
		{"Integers as JSON Lines", "format=jsonl", rows, "[%d,%d]\n", loadingKeys, ""},
		{"Integers, ten times", csv, 10 * rows, "%d,%d\n", loadingKeys, ""},
	}
	withSQLite := r.sqlite && sqliteInstalled()
	if r.sqlite && !withSQLite {
		r.note("loading", fmt.Errorf("%s is not installed, so ddbd loads alone", sqliteCommand))
	}
	printHeader(r.out, "Loading pairs", "Cells", "Rows", "Time", "Memory", "Without mapped files", "Bytes a fact",
		"sqlite3", "Its memory", "Its bytes a fact", "Speed-up")
	for _, c := range cases {
		err := r.withLoadFile(c, func(dir, file string) error { return r.reportLoadCase(ctx, c, dir, file, withSQLite) })
		if err != nil {
			return fmt.Errorf("%s: %w", c.title, err)
		}
	}
	return r.withLoadFile(integers, func(dir, file string) error { return r.reportDuringLoad(ctx, integers, dir, file) })
}

func (r *runner) reportLoadCase(ctx context.Context, c loadCase, dir, file string, withSQLite bool) error {
	own, err := r.measureLoad(ctx, c, filepath.Join(dir, "data"), file)
	if err != nil {
		return err
	}
	compared := []any{absent, absent, absent, absent}
	if withSQLite && c.sqliteType != "" {
		peer, err := importInSQLite(ctx, dir, file, c.sqliteType)
		if err != nil {
			return err
		} else if peer.facts != own.facts {
			return fmt.Errorf("ddbd has %d facts, and %s %d distinct rows", own.facts, sqliteCommand, peer.facts)
		}
		compared = []any{peer.elapsed, peer.peak, peer.bytesPerFact(), formatRatio(peer.elapsed.Seconds() / own.elapsed.Seconds())}
	}
	printRow(r.out, append([]any{c.title, c.rows, own.elapsed, own.peak, own.heap, own.bytesPerFact()}, compared...)...)
	return nil
}

// withLoadFile writes the rows in a folder that lasts while use runs.
func (r *runner) withLoadFile(c loadCase, use func(dir, file string) error) error {
	dir, err := os.MkdirTemp(r.data, "loading-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	file, err := os.Create(filepath.Join(dir, "rows"))
	if err != nil {
		return err
	}
	g, w := newGenerator(r.scale), bufio.NewWriter(file)
	for range c.rows {
		fmt.Fprintf(w, c.rowFormat, g.below(c.keys), g.below(c.keys))
	}
	// Without the sync, the load's own would pay for writing this file.
	if err := errors.Join(w.Flush(), file.Sync(), file.Close()); err != nil {
		return err
	}
	return use(dir, file.Name())
}

func (r *runner) measureLoad(ctx context.Context, c loadCase, data, file string) (f loadFigures, err error) {
	s, err := r.startServer(ctx, data)
	if err != nil {
		return f, err
	}
	watch, start := watchMemory(s.pid), time.Now()
	f.facts, err = s.loadFile(ctx, c, file)
	f.elapsed = time.Since(start)
	f.peak, f.heap = watch()
	if s.stop(); err != nil {
		return f, err
	}
	f.bytes, err = fileSize(filepath.Join(data, "ddbd.db"))
	return f, err
}

// loadFile loads the relation edge, and returns the number of new facts.
func (c *client) loadFile(ctx context.Context, load loadCase, file string) (int, error) {
	rows, err := os.Open(file)
	if err != nil {
		return 0, err
	}
	defer rows.Close()
	reply, err := c.stream(ctx, http.MethodPost, "/v1/relations/edge?"+load.options, rows)
	if err != nil {
		return 0, err
	}
	var result struct{ Inserted, Duplicates int }
	if json.Unmarshal(reply, &result) != nil || result.Inserted+result.Duplicates != load.rows {
		return 0, fmt.Errorf("a load of %d rows gave %.200s", load.rows, reply)
	}
	return result.Inserted, nil
}

func fileSize(path string) (int64, error) {
	info, err := os.Stat(path)
	if err != nil {
		return 0, err
	}
	return info.Size(), nil
}

// watchMemory samples a process until the function that it returns is called.
// That gives its peak resident size, and the peak of the part that is no mapped file.
func watchMemory(pid int) func() (peak, heap mebibytes) {
	var peak, heap mebibytes
	stop, stopped := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(stopped)
		for last := false; !last; {
			select {
			case <-stop:
				last = true
			case <-time.After(20 * time.Millisecond):
			}
			status := readOrEmpty(fmt.Sprintf("/proc/%d/status", pid))
			peak, heap = max(peak, peakInStatus(status)), max(heap, memoryField(status, "RssAnon"))
		}
	}()
	return func() (mebibytes, mebibytes) {
		close(stop)
		<-stopped
		return peak, heap
	}
}
