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

// Goal is a compiled goal that can be solved many times on one View, with one set of tables and
// under one limit of memory.
type Goal struct {
	session session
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
	return g.search(given, func(row []value.Word, _ value.Word, truth apitypes.Truth) bool {
		exporter := s.context.NewExporter()
		answer := make([]term.Term, len(row)-1)
		for i := range answer {
			answer[i] = exporter.Term(row[i])
		}
		s.answers.bytes += exporter.Bytes()
		return take(answer, truth)
	})
}

// Truth returns the truth value of a goal that reports no variable, for some values of the given
// ones. Constraints that remain are on variables that stand for any value, so they have been shown
// to have a solution; if that cannot be decided, the error is fault.Floundering.
func (g *Goal) Truth(given []term.Term) (apitypes.Truth, error) {
	truth := apitypes.False
	err := g.search(given, func(_ []value.Word, _ value.Word, first apitypes.Truth) bool {
		truth = first
		return false
	})
	return truth, err
}

func (g *Goal) search(given []term.Term, take func(row []value.Word, delays value.Word, truth apitypes.Truth) bool) error {
	s := &g.session
	err := fault.Guard(func() error {
		s.context.Meter.Tick()
		mark := s.context.Mark()
		args := make([]value.Word, 0, len(given)+len(s.compiled.Vars))
		for _, t := range given {
			args = append(args, s.Pool.Intern(t))
		}
		for range s.compiled.Vars {
			args = append(args, s.context.NewVar())
		}
		_, err := s.search(args, take)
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

// Close offers the complete tables to the cache, and gives back the goal's memory.
func (g *Goal) Close() {
	s := &g.session
	defer s.account.Close()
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
