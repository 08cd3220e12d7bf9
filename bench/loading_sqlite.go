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

// sqliteImport is the script to time. Its arguments are the column type and the file name.
const sqliteImport = `CREATE TABLE edge(a %[1]s, b %[1]s);
.import --csv %[2]s edge
CREATE INDEX forward ON edge(a, b);
CREATE INDEX backward ON edge(b, a);
`

// importInSQLite times the import of a file in dir, and the indexing of both column orders.
func importInSQLite(ctx context.Context, dir, file, columnType string) (figures loadFigures, err error) {
	var output bytes.Buffer
	command := func(script string) *exec.Cmd {
		cmd := sqliteProcess(ctx, dir)
		cmd.Stdin = strings.NewReader(script)
		cmd.Stdout, cmd.Stderr = &output, &output
		return cmd
	}
	cmd := command(fmt.Sprintf(sqliteImport, columnType, filepath.Base(file)))
	start := time.Now()
	if err := cmd.Start(); err != nil {
		return figures, err
	}
	stopWatching := watchMemory(cmd.Process.Pid)
	err = cmd.Wait()
	figures.elapsed = time.Since(start)
	figures.peak, figures.anonymous = stopWatching()
	if err == nil {
		err = command("SELECT count(*) FROM (SELECT DISTINCT a, b FROM edge);").Run()
	}
	if err == nil {
		_, err = fmt.Sscan(output.String(), &figures.facts)
	}
	if err != nil {
		return figures, fmt.Errorf("%s: %w: %.200s", sqlite.command(), err, &output)
	}
	figures.bytes, err = fileSize(filepath.Join(dir, sqliteFile))
	return figures, err
}
