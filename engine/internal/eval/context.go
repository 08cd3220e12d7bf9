// Package eval holds what the join kernel and the term machine share while they
// answer one query: its values, its tables, and its view of the facts.
package eval

import (
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/constraint"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
	"github.com/ddbd/ddbd/tabling"
)

// Context is the state of one query. It is for one goroutine, and reports
// limits and errors from storage by fault.Abort.
type Context struct {
	*heap.Heap
	Store      *constraint.Store
	Space      *tabling.Space
	Calculator arith.Calculator
	// Unit resolves the goals that the query makes as it runs.
	Unit *compile.Unit
	// Profile is nil unless the query asks for one.
	Profile *Profile
	// Dispatcher chooses between the join kernel and the term machine.
	Dispatcher Dispatcher

	snapshot     *storage.Snapshot
	families     map[*rule.Predicate][]*Family
	readers      map[readerKey]Reader
	finders      map[term.Indicator]Reader // of stored facts, by all columns
	functions    map[value.Functor]arith.Function
	called       calledPredicates
	assumed      map[term.Indicator]*rule.Facts
	assumedBytes int64
	thawed       []value.Word
}

// New returns the Context of a query on a snapshot. The Pool must be over that snapshot.
func New(snapshot *storage.Snapshot, pool *value.Pool, m *meter.Meter, cache *tabling.View, unit *compile.Unit, dispatcher Dispatcher) *Context {
	c := &Context{
		Heap: heap.New(pool, m), Space: tabling.NewSpace(pool, m, cache),
		Calculator: arith.Calculator{Pool: pool, Meter: m}, Unit: unit, Dispatcher: dispatcher, snapshot: snapshot,
	}
	c.Store = constraint.New(c.Heap, c.Holds)
	return c
}

// Bytes estimates the memory that the Context holds.
func (c *Context) Bytes() int64 {
	return c.Heap.Bytes() + c.Pool.Bytes() + c.Space.Bytes() + c.assumedBytes
}
