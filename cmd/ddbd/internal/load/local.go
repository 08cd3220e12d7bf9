package load

import (
	"context"
	"io"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/engine"
)

// Into loads files into a database that is open in this process, and prints warnings to
// stderr. Rows are appended, so loading a file again keeps the facts written in the meantime.
func Into(ctx context.Context, db *engine.DB, files []File, stderr io.Writer) error {
	return loadAll(ctx, localDestination{db, stderr}, files, stderr)
}

// A localDestination stores files in a database that is open in this process.
type localDestination struct {
	db     *engine.DB
	stderr io.Writer
}

func (d localDestination) storeRows(ctx context.Context, file File) error {
	return file.read(func(rows io.Reader) error {
		result, err := d.db.Load(ctx, file.Name, rows, file.Options)
		if err != nil {
			return file.locate(err)
		}
		diagnostic.PrintWarnings(d.stderr, file.Path, result.Warnings)
		return nil
	})
}

func (d localDestination) storeProgram(ctx context.Context, name, source string) (engine.ProgramResult, error) {
	return d.db.PutProgram(ctx, name, source)
}
