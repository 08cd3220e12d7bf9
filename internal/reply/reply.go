// Package reply writes the result of a query, and the facts of a relation, in the
// formats that the server and the commands share. It also reads a JSON result back, for the client.
package reply

import (
	"bufio"
	"io"
	"iter"
	"sync"
	"time"

	"github.com/ddbd/ddbd/internal/apitypes"
)

// Reply is the result of a query, ready to be written in any Format.
type Reply struct {
	apitypes.Summary
	// Answers must allow being ranged over twice, because the CSV and table formats look at
	// all answers to choose their columns before they write any.
	Answers iter.Seq[apitypes.Answer]
	Elapsed time.Duration
}

// Format writes a Reply in one format. It need not check each write, since w
// keeps its first error until Flush.
type Format func(w *bufio.Writer, r Reply) error

var buffers = sync.Pool{New: func() any { return bufio.NewWriterSize(nil, 32<<10) }}

// Write streams r to out.
func (r Reply) Write(out io.Writer, format Format) error {
	w := buffers.Get().(*bufio.Writer)
	w.Reset(out)
	defer func() {
		w.Reset(nil)
		buffers.Put(w)
	}()
	if err := format(w, r); err != nil {
		return err
	}
	return w.Flush()
}
