package main

import (
	"bytes"
	"context"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"time"
)

const sqliteCommand = "sqlite3"

const sqliteImport = `CREATE TABLE edge(a %[1]s, b %[1]s);
.import --csv %[2]s edge
CREATE INDEX forward ON edge(a, b);
CREATE INDEX backward ON edge(b, a);
`

func sqliteInstalled() bool {
	_, err := exec.LookPath(sqliteCommand)
	return err == nil
}

// importInSQLite times the import of a file in dir, and the indexing of both column orders.
func importInSQLite(ctx context.Context, dir, file, columnType string) (f loadFigures, err error) {
	const database = "peer.db"
	var output bytes.Buffer
	command := func(script string) *exec.Cmd {
		cmd := exec.CommandContext(ctx, sqliteCommand, "-bail", database)
		cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = dir, strings.NewReader(script), &output, &output
		return cmd
	}
	cmd, start := command(fmt.Sprintf(sqliteImport, columnType, filepath.Base(file))), time.Now()
	if err := cmd.Start(); err != nil {
		return f, err
	}
	watch := watchMemory(cmd.Process.Pid)
	err = cmd.Wait()
	f.elapsed = time.Since(start)
	if f.peak, f.heap = watch(); err == nil {
		err = command("SELECT count(*) FROM (SELECT DISTINCT a, b FROM edge);").Run()
	}
	if err == nil {
		_, err = fmt.Sscan(output.String(), &f.facts)
	}
	if err != nil {
		return f, fmt.Errorf("%s: %w: %.200s", sqliteCommand, err, &output)
	}
	f.bytes, err = fileSize(filepath.Join(dir, database))
	return f, err
}
