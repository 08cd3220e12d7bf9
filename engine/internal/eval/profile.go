package eval

import (
	"strings"
	"time"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// Profile shares out the time of a query. At any moment one predicate is charged.
type Profile struct {
	Costs   map[*rule.Predicate]*Cost
	current *Cost
	since   time.Time
}

// Cost is what one predicate has taken.
type Cost struct {
	// Calls counts those that ran its clauses without a table, and Solutions what they gave.
	Calls, Solutions int
	// Lookups counts the searches of its facts, and Facts what they found.
	Lookups, Facts int
	Time           time.Duration
	// Indexes has the ways in which it looked facts up, or in which its own were.
	Indexes map[string]bool
}

// NewProfile returns a Profile that charges the query itself, whose predicate is nil.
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

// Charge makes the time from now on another's, and returns whose it was.
func (p *Profile) Charge(next *Cost) (previous *Cost) {
	now := time.Now()
	p.current.Time += now.Sub(p.since)
	previous, p.current, p.since = p.current, next, now
	return previous
}

// timedRunner charges a tabled predicate while its clauses run.
type timedRunner struct {
	tabling.Runner
	profile *Profile
	cost    *Cost
}

func (r timedRunner) Start(t tabling.Table) *tabling.Failure {
	defer r.profile.Charge(r.profile.Charge(r.cost))
	return r.Runner.Start(t)
}

func (r timedRunner) Resume(s tabling.Suspension) *tabling.Failure {
	defer r.profile.Charge(r.profile.Charge(r.cost))
	return r.Runner.Resume(s)
}

func (r timedRunner) Continue(f *tabling.Failure) *tabling.Failure {
	defer r.profile.Charge(r.profile.Charge(r.cost))
	return r.Runner.Continue(f)
}

// timedReader charges a predicate for the searches of its facts.
type timedReader struct {
	Reader
	profile *Profile
	cost    *Cost
	index   string
	width   int
	user    *Cost // the last that was seen to use it
}

func (p *Profile) timed(reader Reader, predicate *rule.Predicate, bound rows.Columns) Reader {
	places := make([]string, predicate.Arity)
	for i := range places {
		if places[i] = "-"; bound.Has(i) {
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
	user := r.profile.Charge(r.cost)
	defer r.profile.Charge(user)
	if user != r.user {
		r.user, user.Indexes[r.index] = user, true
	}
	found, more, err := r.Reader.Rows(key)
	r.cost.Lookups++
	r.cost.Facts += len(found) / r.width
	return found, more, err
}

func (r *timedReader) More(c Cursor) ([]value.Word, Cursor, error) {
	defer r.profile.Charge(r.profile.Charge(r.cost))
	found, more, err := r.Reader.More(c)
	r.cost.Facts += len(found) / r.width
	return found, more, err
}
