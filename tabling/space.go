// Package tabling evaluates subgoals by SLG resolution. It keeps the tables, suspends
// and resumes their consumers, completes them one strongly connected component at a
// time, and shares complete tables between queries.
//
// It knows nothing of how a clause runs: a Runner does that, and calls back with Call,
// NafTabled, Suspend and Add.
//
// It serves package engine, through which programs embed ddbd. Its signatures name
// internal types, so it has no use outside the module.
//
// # Terms
//   - A table holds the answers of one subgoal. It is complete when it can gain no
//     more.
//   - A call pattern is a predicate together with the places where a call has
//     variables. A family is the tables of one call pattern, and a call's key is the
//     row of its other arguments.
//   - The width of a table is the number of words in an answer. A table of width 0 has
//     only a truth value.
//   - A suspension is the rest of a clause, waiting for an incomplete table, its
//     source. The table to which the clause adds answers is its owner. A consumer is a
//     suspension that runs once for each answer of its source.
//   - A negation is delayed when a loop prevents it from being decided. The clause
//     continues with the literal in its delay list, and its answer is conditional.
//
// # Sources
//
// SLG resolution is from Chen and Warren, "Tabled Evaluation with Delaying for General
// Logic Programs" (1996). The completion stack, leaders and early completion follow the
// SLG-WAM: Sagonas and Swift, "An Abstract Machine for Tabled Execution of Fixed-Order
// Stratified Logic Programs" (1998). Scheduling is local, so a subgoal returns answers
// to a caller outside its component only once it is complete: Freire, Swift and Warren,
// "Beyond Depth-First: Improving Tabled Logic Programs through Alternative Scheduling
// Strategies" (1996).
//
// This package departs from the SLG-WAM in three ways. A suspension is a copy of the
// Runner's state, not a frozen part of its stacks. Calls and answers are flat rows in
// hash sets, not tries. Conditional answers are simplified when their tables complete,
// not as each literal is decided.
package tabling

import (
	"unsafe"

	"github.com/ddbd/ddbd/internal/graph"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// Space holds the tables of one query. It is not safe for concurrent use.
//
// Its records live in slices and refer to each other by index, so that a million small
// tables cost a few allocations. Index 0 of a kind of record means "none".
type Space struct {
	pool  *value.Pool
	meter *meter.Meter
	cache *View

	families []*Family
	tables   []table  // indexed by Table
	statuses []status // indexed by Table
	sets     []*answerSet
	// setBytes and familyBytes are running totals of the memory in sets and families. A
	// query may have too many of either to add up at each memory check.
	setBytes, familyBytes int64

	// The scheduler.
	opened      Table // the table that Call has opened and Evaluate will start next, or 0
	tasks       []task
	watermarks  []watermark
	stack       []Table // the completion stack
	components  []component
	suspensions []suspension
	saved       []value.Word // the Runner states of the suspensions
	negations   []Suspension // suspended negations, grouped by component
	completable []Table      // incomplete tables with no pending work
	lostEdge    []Table      // tables that have lost a dependency but still have others
	reached     []Table      // scratch for the search in Space.detached
	splitBudget int          // the work that may still be spent on splitting components

	// Conditional answers.
	delays   wfs.Lists
	atoms    []atom
	rules    []residualRule
	residual wfs.Residual

	// Scratch memory, reused between calls.
	graph      graph.Graph
	heads      []wfs.Atom
	literals   []wfs.Literal
	row        []value.Word
	lastAnswer int32 // replaces bestAnswers.current for a table with no Indexed column

	counts Counts
}

// Counts is the work that a Space has done.
type Counts struct {
	// Created counts the tables that this query evaluated, and Reused the tables that it
	// took from the cache.
	Created, Reused int
	// Delayed counts the negations that a loop forced to be delayed.
	Delayed int
}

// NewSpace returns a Space with no tables. A nil cache shares nothing.
func NewSpace(pool *value.Pool, m *meter.Meter, cache *View) *Space {
	return &Space{pool: pool, meter: m, cache: cache, splitBudget: initialSplitBudget}
}

// reserveZero adds the unused record 0 of each kind. It runs when the first family is
// added, so that a query which calls no table allocates nothing here.
func (s *Space) reserveZero() {
	s.tables = make([]table, 1, 16)
	s.statuses = make([]status, 1, 16)
	s.sets = make([]*answerSet, 1, 8)
	s.suspensions = make([]suspension, 1, 4)
	s.atoms = make([]atom, 1)
	s.rules = make([]residualRule, 1)
}

// Counts returns the work done so far.
func (s *Space) Counts() Counts { return s.counts }

// recountEvery is how many answers a table, or how many tables a family, may gain
// before the memory estimate is updated.
const recountEvery = 64

// Bytes estimates the memory that the Space holds.
func (s *Space) Bytes() int64 {
	return s.setBytes + s.familyBytes + s.delays.Bytes() + s.residual.Bytes() + s.graph.Bytes() +
		sliceBytes(s.tables) + sliceBytes(s.statuses) + sliceBytes(s.sets) +
		sliceBytes(s.tasks) + sliceBytes(s.watermarks) + sliceBytes(s.stack) +
		sliceBytes(s.components) + sliceBytes(s.suspensions) + sliceBytes(s.saved) +
		sliceBytes(s.negations) + sliceBytes(s.lostEdge) + sliceBytes(s.atoms) + sliceBytes(s.rules)
}

// Size returns the number of the family's tables, and of their answers.
func (s *Space) Size(f *Family) (tables, answers int) {
	for _, t := range f.tables {
		if set := s.tables[t].answers; f.Width > 0 && set != 0 {
			trues, undefineds := s.sets[set].Count(0)
			answers += trues + undefineds
		} else if f.Width == 0 && s.statuses[t].truth != wfs.False {
			answers++
		}
	}
	return len(f.tables), answers
}

func sliceBytes[T any](s []T) int64 {
	var element T
	return int64(cap(s)) * int64(unsafe.Sizeof(element))
}
