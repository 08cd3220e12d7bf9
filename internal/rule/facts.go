package rule

import (
	"sync"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// Facts is a run of consecutive ground facts in a program, in source order.
type Facts struct {
	// Rows holds the facts end to end, Arity words for each. Arity is never zero.
	Rows    []value.Word
	Arity   int
	indexes sync.Map
}

// Index returns an index of the facts on some columns, and builds it on first use. It is
// safe for concurrent use.
func (f *Facts) Index(by rows.Columns) *rows.Index {
	index, ok := f.indexes.Load(by)
	if !ok {
		index, _ = f.indexes.LoadOrStore(by, rows.NewIndex(f.Rows, f.Arity, by))
	}
	return index.(*rows.Index)
}
