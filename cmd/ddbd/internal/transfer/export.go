package transfer

import (
	"context"
	"fmt"
	"io"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi/client"
)

// incompleteMarker is appended to an export that fails part way, because the output may be saved in
// a file and the exit status forgotten. Every load rejects the marker's NUL byte, even with
// --on-error skip.
const incompleteMarker = "\n\x00 ddbd: this export is incomplete\n"

// Export writes the facts of a relation to out. If it fails after writing some of them, it
// appends a marker that keeps the partial output from being loaded.
func Export(ctx context.Context, server *client.Client, out io.Writer, relation string, arity int, format string, asOf *engine.Moment) error {
	tracked := &trackingWriter{out: out}
	err := server.ExportAsOf(ctx, tracked, relation, arity, format, asOf)
	if err != nil && tracked.written {
		fmt.Fprint(out, incompleteMarker)
	}
	return err
}

// A trackingWriter records whether Write was called.
type trackingWriter struct {
	out     io.Writer
	written bool
}

func (w *trackingWriter) Write(data []byte) (int, error) {
	w.written = true
	return w.out.Write(data)
}
