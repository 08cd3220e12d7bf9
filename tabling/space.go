// Package tabling evaluates subgoals by SLG resolution. It keeps the tables,
// suspends and resumes their consumers, completes them one strongly connected
// component at a time, and shares completed tables between queries.
//
// It knows nothing of how a clause runs: a Runner does that, and calls back with
// Call, NafTabled, Suspend and Add. Scheduling is local, so a subgoal returns
// answers to a caller outside its component only once it is complete.
//
// It serves package engine, through which programs embed ddbd. Its signatures name
// internal types, so it has no use outside the module.
package tabling

import (
	"unsafe"

	"github.com/ddbd/ddbd/internal/graph"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// Space holds the tables of one query. It is for one goroutine.
//
// Its records live in slices and refer to each other by number, so that a
// million small tables cost a few allocations. Number 0 is never used.
type Space struct {
	pool  *value.Pool
	meter *meter.Meter
	cache *View

	families  []*Family
	tables    []table
	standings []standing
	sets      []*answerSet
	// Running totals, since a query may have too many of either to add up at each check.
	setBytes, familyBytes int64

	// The scheduler.
	opened      Table // called for the first time, and about to be evaluated
	tasks       []task
	watermarks  []watermark
	stack       []Table // the completion stack
	components  []component
	suspensions []suspension
	saved       []value.Word // the states of the suspensions
	waiters     []Suspension // suspended negations, grouped by component
	ripe        []Table      // incomplete, but waiting for nothing
	loosened    []Table      // have lost an edge, but still wait for something
	reached     []Table
	splitCredit int

	// Conditional answers.
	delays   wfs.Lists
	atoms    []atom
	rules    []conditional
	residual wfs.Residual

	graph    graph.Graph
	heads    []wfs.Atom
	literals []wfs.Literal
	row      []value.Word
	last     int32 // stands in for bestAnswers.current where there are no Indexed words

	counts Counts
}

// Counts is the work that a Space has done.
type Counts struct {
	// Created tables were evaluated by this query; Reused ones came from the cache.
	Created, Reused int
	// Delayed counts the negations that a loop forced to be delayed.
	Delayed int
}

// NewSpace returns a Space with no tables. A nil cache shares nothing.
func NewSpace(pool *value.Pool, m *meter.Meter, cache *View) *Space {
	return &Space{pool: pool, meter: m, cache: cache, splitCredit: freeSplitWork}
}

// reserveZero takes record 0 of each kind. Queries that call no table skip it.
func (s *Space) reserveZero() {
	s.tables, s.standings = make([]table, 1, 16), make([]standing, 1, 16)
	s.sets = make([]*answerSet, 1, 8)
	s.suspensions = make([]suspension, 1, 4)
	s.atoms = make([]atom, 1)
	s.rules = make([]conditional, 1)
}

// Counts returns the work done so far.
func (s *Space) Counts() Counts { return s.counts }

// recountEvery is how many answers of a table, or tables of a family, may go uncounted.
const recountEvery = 64

// Bytes estimates the memory that the Space holds.
func (s *Space) Bytes() int64 {
	return s.setBytes + s.familyBytes + s.delays.Bytes() + s.residual.Bytes() + s.graph.Bytes() +
		sliceBytes(s.tables) + sliceBytes(s.standings) + sliceBytes(s.sets) + sliceBytes(s.tasks) + sliceBytes(s.watermarks) + sliceBytes(s.stack) +
		sliceBytes(s.components) + sliceBytes(s.suspensions) + sliceBytes(s.saved) +
		sliceBytes(s.waiters) + sliceBytes(s.loosened) + sliceBytes(s.atoms) + sliceBytes(s.rules)
}

// Size returns the number of the family's tables, and of their answers.
func (s *Space) Size(f *Family) (tables, answers int) {
	for _, t := range f.tables {
		if set := s.tables[t].answers; f.Width > 0 && set != 0 {
			trues, undefineds := s.sets[set].Count(0)
			answers += trues + undefineds
		} else if f.Width == 0 && s.standings[t].truth != wfs.False {
			answers++
		}
	}
	return len(f.tables), answers
}

func sliceBytes[T any](s []T) int64 {
	var element T
	return int64(cap(s)) * int64(unsafe.Sizeof(element))
}
