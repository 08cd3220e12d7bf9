package load

import (
	"context"
	"fmt"
	"io"

	"github.com/ddbd/ddbd/engine"
)

// Into loads files into a database that is open in this process, and prints warnings to
// stderr. Rows are appended, so loading a file again keeps the facts written in the meantime.
func Into(ctx context.Context, db *engine.DB, files []File, stderr io.Writer) error {
	return loadAll(ctx, localDestination{db, stderr, map[string]bool{}}, files, stderr)
}

// A localDestination stores files in a database that is open in this process.
type localDestination struct {
	db     *engine.DB
	stderr io.Writer
	filled map[string]bool // the relations that an earlier file was loaded into
}

func (d localDestination) storeRows(ctx context.Context, file File) error {
	return file.read(func(rows io.Reader) error {
		result, err := d.db.Load(ctx, file.Name, rows, file.Options)
		if err != nil {
			return file.locate(err)
		}
		file.printWarnings(d.stderr, result.Warnings)
		// The engine warns of equal rows only in a relation's first file, and no summary is printed here.
		if result.Duplicates > 0 && d.filled[file.Name] {
			file.printWarnings(d.stderr, []string{fmt.Sprintf("%d row(s) equal an earlier row of the relation and were merged with it", result.Duplicates)})
		}
		d.filled[file.Name] = true
		return nil
	})
}

func (d localDestination) storeProgram(ctx context.Context, name, source string) (engine.ProgramResult, error) {
	return d.db.PutProgram(ctx, name, source)
}
