package tabling_test

import (
	"errors"
	"math"
	"testing"

	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
	"github.com/ddbd/ddbd/wfs"
)

type literal struct {
	atom    int
	negated bool
}

// program is a propositional program: for each atom, the bodies of its clauses.
type program [][][]literal

// derivation is a clause that has been solved up to one of its literals.
type derivation struct {
	clause, literal int
	delays          wfs.Delays
}

type activation struct {
	table tabling.Table
	todo  []derivation // a stack: the last element runs first
}

// runner is a tabling.Runner for a propositional program, with a table for each atom.
type runner struct {
	program
	space       *tabling.Space
	family      *tabling.Family
	activations []activation
	// broken is an atom whose clauses raise errBroken, or -1.
	broken int
}

var errBroken = errors.New("broken")

func newRunner(t *testing.T, p program, cache *tabling.View, version tabling.Version) *runner {
	r := &runner{program: p, broken: -1}
	m := meter.New(t.Context(), math.MaxInt64, func() int64 { return r.space.Bytes() })
	r.space = tabling.NewSpace(value.NewPool(value.NoDictionary{}), m, cache)
	r.family = r.space.NewFamily(tabling.Definition{Predicate: "p/1", KeyWidth: 1, Runner: r, Version: version})
	return r
}

func (r *runner) call(atom int) (_ tabling.Table, ready bool) {
	return r.space.Call(r.family, []value.Word{value.Int(int64(atom))})
}

func (r *runner) solve(atom int) (wfs.Truth, error) {
	t, ready := r.call(atom)
	if !ready {
		if failure := r.space.Evaluate(); failure != nil {
			return wfs.False, failure.Err
		}
	}
	return r.space.Truth(t), nil
}

func (r *runner) atomOf(t tabling.Table) int { return int(r.space.Key(t)[0].Int()) }

func (r *runner) Start(t tabling.Table) *tabling.Failure {
	if r.atomOf(t) == r.broken {
		return &tabling.Failure{Err: errBroken}
	}
	a := activation{table: t}
	for clause := range r.program[r.atomOf(t)] {
		a.todo = append(a.todo, derivation{clause: clause})
	}
	r.activations = append(r.activations, a)
	return r.Continue(nil)
}

func (r *runner) Resume(id tabling.Suspension) *tabling.Failure {
	owner, clause, state := r.space.Suspended(id)
	a := activation{table: owner}
	for batch := r.space.Feed(id); batch.Count > 0; batch = r.space.Feed(id) {
		a.todo = append(a.todo, derivation{int(clause), int(state[0].Int()) + 1, batch.Delays})
	}
	r.activations = append(r.activations, a)
	return r.Continue(nil)
}

func (r *runner) Continue(failure *tabling.Failure) *tabling.Failure {
	a := &r.activations[len(r.activations)-1]
	for failure == nil && len(a.todo) > 0 {
		d := &a.todo[len(a.todo)-1]
		body := r.program[r.atomOf(a.table)][d.clause]
		holds := false
		if d.literal < len(body) {
			t, ready := r.call(body[d.literal].atom)
			if !ready {
				return nil
			}
			holds, failure = r.advance(d, t, body[d.literal].negated)
		} else if r.space.Add(a.table, nil, d.delays) {
			break
		}
		if !holds {
			a.todo = a.todo[:len(a.todo)-1]
		}
	}
	r.Abandon()
	return failure
}

// advance moves a derivation past a literal about table t. It reports false if the
// literal is false, or if the derivation had to be suspended.
func (r *runner) advance(d *derivation, t tabling.Table, negated bool) (holds bool, _ *tabling.Failure) {
	truth, decided := r.space.NafTabled(t)
	if !decided {
		if err := r.space.Suspend(t, negated, int32(d.clause), []value.Word{value.Int(int64(d.literal))}, d.delays); err != nil {
			return false, &tabling.Failure{Err: err}
		}
		return false, nil
	}
	if !negated {
		truth = r.space.Truth(t)
	}
	d.literal++
	if truth == wfs.Undefined {
		d.delays = d.delays.WithUndefined()
	}
	return truth != wfs.False, nil
}

func (r *runner) Abandon() (undefined bool) {
	r.activations = r.activations[:len(r.activations)-1]
	return false
}
