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

// Context is the state of one query. Only one goroutine may use it. Its methods report
// exceeded limits and storage errors by fault.Abort.
type Context struct {
	*heap.Heap
	// Store holds the constraints on the heap's variables.
	Store *constraint.Store
	// Space holds the query's tables.
	Space      *tabling.Space
	Calculator arith.Calculator
	// Unit resolves and compiles the goals that the query builds as it runs.
	Unit *compile.Unit
	// Clock is the time that now/1 gives.
	Clock Clock
	// Assumptions has the relations that the snapshot shows with other facts than are stored.
	Assumptions map[term.Indicator]Assumption
	// Profile is nil unless the query asks for a profile.
	Profile *Profile
	// Dispatcher chooses between the join kernel and the term machine.
	Dispatcher Dispatcher
	// Warnings describe mistakes that showed while tables were filled. The tables of such a query
	// must not be cached, or a later query would miss the warnings.
	Warnings []string

	snapshot  *storage.Snapshot
	families  map[*rule.Predicate][]*Family
	readers   map[readerKey]Reader
	functions map[value.Functor]arith.Function // caches arith.Lookup
	called    calledPredicates                 // recorded by NoteCall
	null      value.Word                       // set by the first call of Null
	thawed    []value.Word                     // scratch space for the variables of a frozen row
}

// New returns the Context of a query on a snapshot. The Pool must use that snapshot's dictionary.
func New(snapshot *storage.Snapshot, pool *value.Pool, usage *meter.Meter, cache *tabling.View, unit *compile.Unit, dispatcher Dispatcher) *Context {
	c := &Context{
		Heap: heap.New(pool, usage), Space: tabling.NewSpace(pool, usage, cache),
		Calculator: arith.Calculator{Pool: pool, Meter: usage}, Unit: unit, Dispatcher: dispatcher, snapshot: snapshot,
	}
	c.Store = constraint.New(c.Heap, c.Holds)
	return c
}

// Revision returns the revision of the facts that the query reads.
func (c *Context) Revision() uint64 { return c.snapshot.Revision() }

// Bytes estimates the memory that the Context holds.
func (c *Context) Bytes() int64 {
	return c.Heap.Bytes() + c.Pool.Bytes() + c.Space.Bytes()
}
