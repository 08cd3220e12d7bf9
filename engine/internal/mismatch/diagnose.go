// Package mismatch finds out whether a query is empty because values that look alike did not
// match: 10, 10.0 and '10', or composed and decomposed text.
//
// Most empty answers are honest, and many are refused access checks, so the work comes in stages
// that each rule out most queries for the next:
//
//  1. The rules say which columns, constants and bindings must be equal (meetings.go). This is
//     cached with the predicates and the compiled query.
//  2. A meeting is suspect if its sides have kinds of value that can look alike. The kinds of a
//     column come from a cached sample (column_sample.go).
//  3. Only then are facts read. A bounded search looks for an answer that the query would have if
//     lookalikes matched (loose_search.go). If it runs out of steps, a suspect is reported only
//     if one side has a lookalike of the other's value, and nothing of that value's own kind.
package mismatch

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// maxWarnings bounds the warnings about one query.
const maxWarnings = 3

// Query is a query that has been evaluated.
type Query struct {
	// Predicate is the compiled query. Its first arguments are the bindings, which have these
	// Names and Values.
	Predicate *rule.Predicate
	Names     []string
	Values    []value.Word
	// HasAnswers says that the query is not empty, but that every answer has a 0 or an empty list.
	HasAnswers bool

	Context  *eval.Context
	Machine  *machine.Machine
	Snapshot *storage.Snapshot
	Throttle *Throttle
	// Assumes says that the query has assumed facts.
	Assumes bool
}

// diagnosis is the state of one call of Warnings.
type diagnosis struct {
	Query
	// outdated records that a sample was older than its relation.
	outdated bool
}

// A sourced is a value with its source.
type sourced struct {
	word value.Word
	from source
}

// A clash is two lookalikes that met.
type clash [2]sourced

// Warnings returns a warning for each pair of lookalikes that keeps the query from having an
// answer, or an aggregate from having a solution. It reports limits and storage errors by fault.Abort.
func Warnings(query Query) (warnings []string) {
	d := diagnosis{Query: query}
	summary := (&summariser{pool: query.Context.Pool}).summaryOf(query.Predicate)
	if query.HasAnswers && !summary.aggregates {
		return nil
	}
	suspects := d.suspects(summary)
	if len(suspects) == 0 {
		return nil
	}
	clashes, finished := d.searchLoosely()
	if !finished {
		clashes = d.certainClashes(suspects)
	}
	for _, found := range clashes {
		warnings = union(warnings, []string{d.describe(found)}, maxWarnings)
	}
	return warnings
}

// suspects returns the meetings whose sides have kinds of value that can look alike.
func (d *diagnosis) suspects(query *summary) (suspects []meeting) {
	stamp := d.Snapshot.Revision() + 1
	if d.Assumes || query.clearAt.Load() != stamp {
		for _, m := range query.meetings {
			if d.isSuspect(m) {
				suspects = append(suspects, m)
			}
		}
		if len(suspects) == 0 && !d.Assumes && !d.outdated {
			query.clearAt.Store(stamp)
		}
	}
	for i := range d.Values {
		for _, other := range query.args[i] {
			if m := (meeting{{index: i}, other}); d.isSuspect(m) {
				suspects = append(suspects, m)
			}
		}
	}
	return suspects
}

func (d *diagnosis) isSuspect(m meeting) bool {
	if m[0].isColumn() {
		m[0], m[1] = m[1], m[0]
	}
	own := d.kindsOf(m[0])
	if own == 0 {
		return false
	}
	if m[0].isColumn() || own&accented == 0 {
		return own.opposites()&d.kindsOf(m[1]) != 0
	}
	// Accents may be too rare to be in a sample, so ask whether the other spelling is stored at all.
	return slices.ContainsFunc(lookalikes(d.valueOf(m[0])), func(other term.Term) bool {
		return d.Assumes || !d.Context.Pool.Atomic(other).Local()
	})
}

// valueOf returns the value of a constant or a binding, or nil if that is a compound.
func (d *diagnosis) valueOf(s source) term.Term {
	if s.isBinding() {
		return atomicTerm(d.Context.Pool, d.Values[s.index])
	}
	return s.constant
}

func (d *diagnosis) kindsOf(s source) kinds {
	if s.isColumn() {
		return d.sampleOf(s).kinds
	}
	return kindOf(d.valueOf(s))
}

// certainClashes returns an example for each suspect in which values of one kind can match nothing.
func (d *diagnosis) certainClashes(suspects []meeting) (clashes []clash) {
	const maxProbed = 8
	for _, m := range suspects[:min(len(suspects), maxProbed)] {
		found, ok := d.findClash(m[0], m[1])
		if !ok {
			found, ok = d.findClash(m[1], m[0])
		}
		if ok {
			clashes = append(clashes, found)
		}
	}
	return clashes
}

// findClash looks in a column for lookalikes of the values of a source.
func (d *diagnosis) findClash(from, column source) (clash, bool) {
	if !column.isColumn() {
		return clash{}, false
	}
	var values []term.Term
	if from.isColumn() {
		values = d.sampleOf(from).examples
	} else {
		values = []term.Term{d.valueOf(from)}
	}
	pool := d.Context.Pool
	for _, t := range values {
		if kindOf(t)&d.kindsOf(column) != 0 || d.columnHas(column, pool.Atomic(t)) {
			continue
		}
		for _, other := range lookalikes(t) {
			if d.columnHas(column, pool.Atomic(other)) {
				return clash{{pool.Atomic(t), from}, {pool.Atomic(other), column}}, true
			}
		}
	}
	return clash{}, false
}

func (d *diagnosis) columnHas(column source, w value.Word) bool {
	key := rows.Columns(0).With(column.index)
	if !key.Has(column.index) {
		return false // The column is beyond those that a key can have.
	}
	found, _, err := d.Context.Reader(column.lookup(), key).Rows([]value.Word{w})
	if err != nil {
		fault.Abort(err)
	}
	return len(found) > 0
}
