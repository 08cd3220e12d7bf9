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
		if result.Duplicates > 0 { // No summary is printed here, so nothing else would show them.
			result.Warnings = append(result.Warnings, fmt.Sprintf("%d row(s) equal an earlier row and were merged with it, "+
				"so counts and sums leave them out; to keep a file's rows apart, set number_rows=true", result.Duplicates))
		}
		file.printWarnings(d.stderr, result.Warnings)
		return nil
	})
}

func (d localDestination) storePrograms(ctx context.Context, tx engine.Transaction, _ []program) (engine.TransactionResult, error) {
	return d.db.Transact(ctx, tx)
}
