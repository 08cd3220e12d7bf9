package main

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"time"
)

const sqliteFile = "peer.db"

// sqliteSettings lets SQLite work in memory, as ddbd does. Its query shows that the database is open.
const sqliteSettings = `PRAGMA cache_size = -2097152;
PRAGMA temp_store = MEMORY;
SELECT count(*) FROM sqlite_schema;
`

// measureSQLite loads a workload's facts in dir, and times its SQL query in a new process.
func measureSQLite(ctx context.Context, dir string, inst *instance) (*measurement, error) {
	if err := writeFactFiles(dir, inst.stored); err != nil {
		return nil, err
	}
	load := sqliteProcess(ctx, dir)
	load.Stdin = strings.NewReader(sqliteSchema(inst.stored))
	if output, err := load.CombinedOutput(); err != nil {
		return nil, fmt.Errorf("%w: %.300s", err, output)
	}

	cmd := sqliteProcess(ctx, dir)
	var diagnostics bytes.Buffer
	cmd.Stderr = &diagnostics
	input, inputErr := cmd.StdinPipe()
	output, outputErr := cmd.StdoutPipe()
	if err := errors.Join(inputErr, outputErr); err != nil {
		return nil, err
	}
	if err := cmd.Start(); err != nil {
		return nil, err
	}
	result, err := timeSQL(input, bufio.NewReader(output), inst.sql)
	result.peak = peakMemory(cmd.Process.Pid)
	input.Close()
	if err := errors.Join(err, cmd.Wait()); err != nil {
		return nil, fmt.Errorf("%w: %.300s", err, &diagnostics)
	}
	return &result, nil
}

func sqliteProcess(ctx context.Context, dir string) *exec.Cmd {
	cmd := exec.CommandContext(ctx, sqlite.command(), "-bail", sqliteFile)
	cmd.Dir = dir
	return cmd
}

// sqliteSchema returns a script that imports the files of writeFactFiles, gives each column a
// covering index that starts with it, and gathers statistics.
func sqliteSchema(relations []*relation) string {
	var script strings.Builder
	script.WriteString(".mode tabs\n")
	for _, r := range relations {
		columns := columnNames(r.arity())
		fmt.Fprintf(&script, "CREATE TABLE %s(%s INTEGER, PRIMARY KEY(%s)) WITHOUT ROWID;\n",
			r.name, strings.Join(columns, " INTEGER, "), strings.Join(columns, ", "))
		fmt.Fprintf(&script, ".import %[1]s.facts %[1]s\n", r.name)
		for i := 1; i < len(columns); i++ {
			rotated := slices.Concat(columns[i:], columns[:i])
			fmt.Fprintf(&script, "CREATE INDEX %[1]s_%[2]s ON %[1]s(%[3]s);\n", r.name, columns[i], strings.Join(rotated, ", "))
		}
	}
	return script.String() + "ANALYZE;\n"
}

// timeSQL has a running sqlite3 count the rows of a query and add up their column v.
func timeSQL(input io.Writer, output *bufio.Reader, query string) (result measurement, err error) {
	ask := func(script string, numbers ...any) error {
		if _, err := io.WriteString(input, script); err != nil {
			return err
		}
		_, err := fmt.Fscanln(output, numbers...)
		return err
	}
	if err := ask(sqliteSettings, new(int)); err != nil {
		return result, err
	}
	start := time.Now()
	err = ask("SELECT printf('%d %d', count(*), sum(v)) FROM ("+query+");\n", &result.counts.True, &result.checksum)
	result.cold = time.Since(start)
	return result, err
}
