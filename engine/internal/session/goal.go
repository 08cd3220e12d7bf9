package session

import (
	"context"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Compile calls compileGoals with what it needs to compile goals for the View, under the limits of
// a query.
func (v *View) Compile(ctx context.Context, compileGoals func(*compile.Unit, *value.Pool, *meter.Meter) error) error {
	rules, err := v.Rules()
	if err != nil {
		return err
	}
	usage := meter.New(ctx, v.evaluator.QueryMemory, v.Pool.Bytes)
	return fault.Guard(func() error { return compileGoals(rules.Unit, v.Pool, usage) })
}

// Build compiles a rule as compile.Unit.Rule does, or takes it from the cache of the View's rules.
// key must be comparable, and stand for that rule alone.
func (v *View) Build(ctx context.Context, key any, inputs, outputs []term.Term, body term.Term, datalog bool) (compiled *compile.Query, err error) {
	err = v.Compile(ctx, func(unit *compile.Unit, pool *value.Pool, usage *meter.Meter) error {
		compiled, err = v.rules.Build(key, v.sequence, func() (*compile.Query, error) {
			return unit.Rule(pool, usage, inputs, outputs, body, datalog)
		})
		return err
	})
	return compiled, err
}

// Goal is a compiled goal that can be solved many times on one View, with one set of tables and
// under one limit of memory.
type Goal struct {
	session session
	args    []value.Word // scratch
	failed  bool
}

// Prepare readies a goal that was compiled over the View's rules, and with its Pool unless it is
// portable. The caller must close it before the View ends.
func (v *View) Prepare(ctx context.Context, compiled *compile.Query) *Goal {
	g := &Goal{session: session{View: v}}
	s := &g.session
	// Several goals may be open at once, so each has an account of its own.
	s.prepare(compiled, s.newMeter(meter.WithAccount(ctx, &s.account)))
	return g
}

// Solve passes the distinct answers for some values of the given variables to take, until that
// returns false: first the true answers, then the undefined ones. take may keep its slice, and
// the memory of what it is given counts against the limit. After an error, only Close may be called.
func (g *Goal) Solve(given []term.Term, take func(answer []term.Term, truth apitypes.Truth) (more bool)) error {
	s := &g.session
	return g.run(given, func(args []value.Word) error {
		_, err := s.search(args, func(row []value.Word, _ value.Word, truth apitypes.Truth) bool {
			exporter := s.context.NewExporter()
			answer := make([]term.Term, len(row)-1)
			for i := range answer {
				answer[i] = exporter.Term(row[i])
			}
			s.answers.bytes += exporter.Bytes()
			return take(answer, truth)
		})
		return err
	})
}

// Truth returns the truth value of a goal that reports no variable, for some values of the given
// ones. A solution with constraints counts only if some values satisfy them; if that cannot be
// decided, the error is fault.Floundering. After an error, only Close may be called.
func (g *Goal) Truth(given []term.Term) (apitypes.Truth, error) {
	s := &g.session
	truth := apitypes.False
	err := g.run(given, func(args []value.Word) error {
		if s.solutions == nil {
			s.solutions = s.machine.NewSolutions(0) // nothing is added to it, so all calls can share it
		}
		top := s.context.Top()
		_, err := s.machine.Solve(s.compiled.Predicate, args, func() (more bool, err error) {
			_, isSatisfiable, err := s.context.Constraints(top, nil)
			switch {
			case !isSatisfiable:
			case s.solutions.IsTrue():
				truth = apitypes.True
			default:
				truth = apitypes.Undefined
			}
			return truth != apitypes.True, err
		})
		return err
	})
	return truth, err
}

// run passes the goal's arguments to solve, and then frees the terms that it made.
func (g *Goal) run(given []term.Term, solve func(args []value.Word) error) error {
	s := &g.session
	err := fault.Guard(func() error {
		s.Pool.SetMeter(s.context.Meter) // the View's other goals share the Pool
		s.context.Meter.Tick()
		mark := s.context.Mark()
		g.args = g.args[:0]
		for _, t := range given {
			g.args = append(g.args, s.Pool.Intern(t))
		}
		for range s.compiled.Vars {
			g.args = append(g.args, s.context.NewVar())
		}
		err := solve(g.args)
		s.context.Undo(mark)
		s.context.Release(mark)
		return err
	})
	if err != nil {
		g.failed = true
		return s.describeFailure(err)
	}
	return nil
}

// Steps returns the work that the goal has done.
func (g *Goal) Steps() int64 { return g.session.context.Meter.Steps() }

// Close offers the complete tables to the cache, and gives back the goal's memory.
func (g *Goal) Close() {
	s := &g.session
	defer s.account.Close()
	defer s.Pool.SetMeter(nil)
	s.Pool.SetMeter(s.context.Meter)
	s.recordCounts()
	if g.failed {
		return
	}
	// The answers are complete, so a limit that is reached now costs only the sharing.
	_ = fault.Guard(func() error {
		s.shareTables()
		return nil
	})
}
