package load

import (
	"context"
	"io"

	"github.com/ddbd/ddbd/engine"
)

// A destination is a local database or a server that files are loaded into.
type destination interface {
	// storeRows loads a file of rows, and prints its warnings.
	storeRows(ctx context.Context, file File) error
	// storePrograms applies a transaction of programs. If it succeeds, the destination may tell the
	// user that the programs in report are stored.
	storePrograms(ctx context.Context, tx engine.Transaction, report []program) (engine.TransactionResult, error)
}

// loadAll stores the relations first and the programs last, so that the programs are checked
// against the relations whatever the order of the files.
func loadAll(ctx context.Context, to destination, files []File, stderr io.Writer) error {
	programs, err := readPrograms(files)
	if err != nil {
		return err
	}
	for _, file := range files {
		if file.IsProgram {
			continue
		}
		if err := to.storeRows(ctx, file); err != nil {
			return err
		}
	}
	if len(programs) == 0 {
		return nil
	}
	return storePrograms(ctx, to, programs, files, stderr)
}
