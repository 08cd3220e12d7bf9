package session

import (
	"slices"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// stepsPerStreamedAnswer is about what it costs to encode an answer, in the meter's
// steps. Without this charge, a query that streams would run ten times as long
// between checks, and keep other queries waiting.
const stepsPerStreamedAnswer = 16

// arguments returns the arguments of the compiled query: the values that the request
// binds, followed by a new variable for each sort key and each reported variable.
func (s *session) arguments() ([]value.Word, error) {
	var args []value.Word
	for _, name := range s.given {
		t, err := apitypes.Check(s.request.Bindings[name])
		if err != nil {
			return nil, fault.New(fault.From(err).Code, "the binding of %s: %w", name, err)
		}
		args = append(args, s.context.Pool.Intern(t))
	}
	s.bindings = args
	for range len(s.compiled.Order.Keys) + len(s.compiled.Vars) {
		args = append(args, s.context.NewVar())
	}
	return args, nil
}

// solve finds the answers and fills in the summary.
func (s *session) solve() error {
	args, err := s.arguments()
	if err != nil {
		return err
	}
	s.summary.Truncated, err = s.search(args, func(row []value.Word, delays value.Word, truth apitypes.Truth) bool {
		s.report(row, delays, truth)
		if s.summary.Truth == apitypes.False {
			s.summary.Truth = truth
		}
		return !s.reachedLimit()
	})
	s.summary.Output = string(s.machine.Output())
	return err
}

// search passes the distinct answers for the query's arguments to take, until that returns false.
// True answers are passed as they are found. Undefined ones wait until the end, since a later
// derivation may still make them true. truncated says that there may be more.
func (s *session) search(args []value.Word, take func(row []value.Word, delays value.Word, truth apitypes.Truth) bool) (truncated bool, err error) {
	reported := args[len(args)-len(s.compiled.Vars):]
	s.solutions = s.machine.NewSolutions(len(reported))
	wantsMore := true
	alternativesLeft, err := s.machine.Solve(s.compiled.Predicate, args, func() (more bool, err error) {
		if s.sortKeys != nil {
			s.sortKeys.addSolution(args, s.solutions.IsTrue())
		}
		row, err := s.solutions.Add(reported)
		if row == nil {
			return true, err
		}
		wantsMore = take(row, value.Nil, apitypes.True)
		// A query without variables has only one answer, so going on could only add output.
		finished := len(reported) == 0 && len(s.machine.Output()) == 0
		return !finished && wantsMore, nil
	})
	if err != nil {
		return false, err
	}
	s.solutions.End()
	for wantsMore && s.solutions.HasUndefined() {
		row, delays := s.solutions.NextUndefined()
		wantsMore = take(row, delays, apitypes.Undefined)
	}
	return len(reported) > 0 && (alternativesLeft || s.solutions.HasUndefined()), nil
}

func (s *session) reachedLimit() bool {
	return s.request.Limit > 0 && s.summary.Count == s.request.Limit
}

// report keeps an answer, or passes it to the caller's function. The row is frozen,
// and ends with the list of the answer's constraints.
func (s *session) report(row []value.Word, delays value.Word, truth apitypes.Truth) {
	exporter := s.context.NewExporter()
	constraints := row[len(row)-1]
	values := make([]term.Term, 0, 8)
	for _, w := range row[:len(row)-1] {
		values = append(values, exporter.Term(w))
	}
	var notes answerNotes
	if constraints != value.Nil || delays != value.Nil {
		notes = answerNotes{constraints: distinctTexts(exporter, constraints), delays: distinctTexts(exporter, delays)}
		slices.Reverse(notes.delays)
	}
	if s.sortKeys != nil {
		s.sortKeys.addAnswer(row[:len(row)-1], truth)
	}
	s.summary.Count++
	s.hasSubstance = s.hasSubstance || !hasEmptyTotal(row[:len(row)-1])
	if s.each == nil {
		s.answers.add(values, truth, notes)
		s.answers.bytes += exporter.Bytes()
		return
	}
	if err := s.each(s.summary.Vars, newAnswer(values, truth, notes)); err != nil {
		fault.Abort(err)
	}
	s.context.Meter.Spend(stepsPerStreamedAnswer)
}

// distinctTexts returns the distinct members of a list as source text.
func distinctTexts(exporter *heap.Exporter, list value.Word) []string {
	items, _ := term.Items(exporter.Term(list))
	var texts []string
	seen := map[string]bool{}
	for _, item := range items {
		if text := syntax.Quoted(item); !seen[text] {
			seen[text] = true
			texts = append(texts, text)
		}
	}
	return texts
}
