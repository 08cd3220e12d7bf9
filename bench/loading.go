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
	// loadingKeys is the upper limit of the random integers.
	loadingKeys = 1_000_000_000
	// rowsPerName is how often a text occurs in its column, on average.
	rowsPerName = 5
	// fewNames is the number of texts in a column of few, which a load need not spill.
	fewNames = 20_000
	// loadingTarget is the speed-up over sqlite3 that every compared load should reach.
	loadingTarget = 2.0
)

// A loadCase describes a file of random pairs to generate and load.
type loadCase struct {
	title string
	// options is the query string of the load request.
	options string
	rows    int
	// rowFormat is the Printf format of a row. It is given two random integers below keys.
	rowFormat string
	keys      int
	// sqliteType is the SQL type of both columns, or "" if sqlite3 is not compared.
	sqliteType string
}

// loadFigures are the measurements of one load.
type loadFigures struct {
	elapsed         time.Duration
	peak, anonymous mebibytes // peak resident memory, with and without mapped files
	facts           int
	bytes           int64 // the size of the database file
}

func (f loadFigures) bytesPerFact() string {
	return fmt.Sprintf("%.1f", float64(f.bytes)/float64(f.facts))
}

// reportLoading times batch loads into a new server, and then small requests during such a load.
func (r *runner) reportLoading(ctx context.Context) error {
	const csv = "format=csv&header=false"
	rows := newGenerator(r.scale).scaled(loadingRows)
	integers := loadCase{"Integers", csv, rows, "%d,%d\n", loadingKeys, "INTEGER"}
	text := loadCase{"Text", csv, rows, "user-%d,item-%d\n", max(rows/rowsPerName, 1), "TEXT"}
	cases := []loadCase{
		integers,
		text,
		{"Quoted text, few values", csv, rows, `"Smith, %d","item %d"` + "\n", fewNames, "TEXT"},
		{"Text, nearly all different", csv, rows, text.rowFormat, loadingKeys, "TEXT"},
		{"Integers as JSON Lines", "format=jsonl", rows, "[%d,%d]\n", loadingKeys, ""},
		{"Integers, ten times", csv, 10 * rows, "%d,%d\n", loadingKeys, ""},
	}
	withSQLite := r.sqlite && sqlite.installed()
	if r.sqlite && !withSQLite {
		r.note("loading", fmt.Errorf("%s is not installed, so ddbd loads alone", sqlite.command()))
	}
	printHeader(r.out, "Loading pairs", "Cells", "Rows", "Time", "Memory", "Without mapped files", "Bytes a fact",
		"sqlite3", "Its memory", "Its bytes a fact", "Speed-up", "Target", "Met")
	for _, c := range cases {
		err := r.withLoadFile(c, func(dir, file string) error {
			err := r.reportLoadCase(ctx, c, dir, file, withSQLite)
			if err == nil && c == cases[len(cases)-1] {
				err = r.reportAppends(ctx, c, filepath.Join(dir, "data"))
			}
			return err
		})
		if err != nil {
			return fmt.Errorf("%s: %w", c.title, err)
		}
	}
	for _, c := range []loadCase{integers, text} {
		err := r.withLoadFile(c, func(dir, file string) error { return r.reportDuringLoad(ctx, c, dir, file) })
		if err != nil {
			return fmt.Errorf("%s: %w", c.title, err)
		}
	}
	return nil
}

func (r *runner) reportLoadCase(ctx context.Context, load loadCase, dir, file string, withSQLite bool) error {
	ddbd, err := r.measureLoad(ctx, load, filepath.Join(dir, "data"), file)
	if err != nil {
		return err
	}
	compared := []any{absent, absent, absent, absent, absent, absent}
	if withSQLite && load.sqliteType != "" {
		inSQLite, err := importInSQLite(ctx, dir, file, load.sqliteType)
		if err != nil {
			return err
		}
		if inSQLite.facts != ddbd.facts {
			return fmt.Errorf("ddbd has %d facts, and %s %d distinct rows", ddbd.facts, sqlite.command(), inSQLite.facts)
		}
		speedup := inSQLite.elapsed.Seconds() / ddbd.elapsed.Seconds()
		met := "yes"
		if speedup < loadingTarget {
			met = "no"
		}
		compared = []any{inSQLite.elapsed, inSQLite.peak, inSQLite.bytesPerFact(), formatRatio(speedup), fmt.Sprintf("%g×", loadingTarget), met}
	}
	printRow(r.out, append([]any{load.title, load.rows, ddbd.elapsed, ddbd.peak, ddbd.anonymous, ddbd.bytesPerFact()}, compared...)...)
	return nil
}

// withLoadFile writes a case's rows to a file in a temporary folder, calls use, and removes the folder.
func (r *runner) withLoadFile(load loadCase, use func(dir, file string) error) error {
	dir, err := os.MkdirTemp(r.data, "loading-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	file, err := os.Create(filepath.Join(dir, "rows"))
	if err != nil {
		return err
	}
	if err := load.writeRows(file, newGenerator(r.scale)); err != nil {
		return err
	}
	return use(dir, file.Name())
}

// writeRows writes random rows to a file, and closes it.
func (load loadCase) writeRows(file *os.File, gen *generator) error {
	buffered := bufio.NewWriter(file)
	for range load.rows {
		fmt.Fprintf(buffered, load.rowFormat, gen.intN(load.keys), gen.intN(load.keys))
	}
	// Sync now, or the timed load's own sync would also pay for writing this file to disk.
	return errors.Join(buffered.Flush(), file.Sync(), file.Close())
}

func (r *runner) measureLoad(ctx context.Context, load loadCase, data, file string) (figures loadFigures, err error) {
	srv, err := r.startServer(ctx, data)
	if err != nil {
		return figures, err
	}
	stopWatching := watchMemory(srv.pid)
	start := time.Now()
	figures.facts, err = srv.loadFile(ctx, load, file)
	figures.elapsed = time.Since(start)
	figures.peak, figures.anonymous = stopWatching()
	srv.stop()
	if err != nil {
		return figures, err
	}
	figures.bytes, err = fileSize(filepath.Join(data, "ddbd.db"))
	return figures, err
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
