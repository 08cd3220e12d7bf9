package eval

import (
	"strings"
	"time"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// Profile divides the running time of a query among predicates. At any moment the time is
// charged to exactly one Cost.
type Profile struct {
	Costs   map[*rule.Predicate]*Cost
	current *Cost     // is being charged
	since   time.Time // when the charging of current began
}

// Cost is the work that a query has done for one predicate.
type Cost struct {
	// Calls counts the calls that ran its clauses without a table, and Solutions counts
	// the solutions of those calls.
	Calls, Solutions int
	// Lookups counts the searches of its facts, and Facts counts the facts that they found.
	Lookups, Facts int
	Time           time.Duration
	// Indexes is the set of access patterns, such as edge(+,-), by which the predicate's
	// rules read facts or by which its own facts were read.
	Indexes map[string]bool
}

// NewProfile returns a Profile that starts by charging the query itself, whose Cost is
// under the nil predicate.
func NewProfile() *Profile {
	p := &Profile{Costs: map[*rule.Predicate]*Cost{}, since: time.Now()}
	p.current = p.Of(nil)
	return p
}

// Of returns the Cost of a predicate.
func (p *Profile) Of(predicate *rule.Predicate) *Cost {
	if p.Costs[predicate] == nil {
		p.Costs[predicate] = &Cost{Indexes: map[string]bool{}}
	}
	return p.Costs[predicate]
}

// Charge starts charging time to next, and returns the Cost that was being charged. So
// "defer p.Charge(p.Charge(cost))" charges cost until the function returns.
func (p *Profile) Charge(next *Cost) (previous *Cost) {
	now := time.Now()
	p.current.Time += now.Sub(p.since)
	previous = p.current
	p.current = next
	p.since = now
	return previous
}

// timedRunner charges a tabled predicate while its clauses run.
type timedRunner struct {
	tabling.Runner
	profile *Profile
	cost    *Cost
}

func (r timedRunner) Start(table tabling.Table) *tabling.Failure {
	defer r.profile.Charge(r.profile.Charge(r.cost))
	return r.Runner.Start(table)
}

func (r timedRunner) Resume(suspension tabling.Suspension) *tabling.Failure {
	defer r.profile.Charge(r.profile.Charge(r.cost))
	return r.Runner.Resume(suspension)
}

func (r timedRunner) Continue(failure *tabling.Failure) *tabling.Failure {
	defer r.profile.Charge(r.profile.Charge(r.cost))
	return r.Runner.Continue(failure)
}

// timedReader charges a predicate for the searches of its facts.
type timedReader struct {
	Reader
	profile    *Profile
	cost       *Cost
	index      string // the access pattern, as in Cost.Indexes
	width      int    // the number of words in a row
	lastCaller *Cost  // already has index in its Indexes
}

func (p *Profile) newTimedReader(reader Reader, predicate *rule.Predicate, bound rows.Columns) Reader {
	places := make([]string, predicate.Arity)
	for i := range places {
		places[i] = "-"
		if bound.Has(i) {
			places[i] = "+"
		}
	}
	index := string(predicate.Name)
	if len(places) > 0 {
		index += "(" + strings.Join(places, ",") + ")"
	}
	cost := p.Of(predicate)
	cost.Indexes[index] = true
	return &timedReader{Reader: reader, profile: p, cost: cost, index: index, width: max(predicate.Arity, 1)}
}

func (r *timedReader) Rows(key []value.Word) ([]value.Word, Cursor, error) {
	caller := r.profile.Charge(r.cost)
	defer r.profile.Charge(caller)
	if caller != r.lastCaller {
		r.lastCaller = caller
		caller.Indexes[r.index] = true
	}
	found, more, err := r.Reader.Rows(key)
	r.cost.Lookups++
	r.cost.Facts += len(found) / r.width
	return found, more, err
}

func (r *timedReader) More(cursor Cursor) ([]value.Word, Cursor, error) {
	defer r.profile.Charge(r.profile.Charge(r.cost))
	found, more, err := r.Reader.More(cursor)
	r.cost.Facts += len(found) / r.width
	return found, more, err
}
