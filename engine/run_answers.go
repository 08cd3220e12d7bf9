package engine

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// passingWork is about what it costs to encode an answer, in the Meter's steps. Uncounted, a
// query that streams would run ten times as long between checks, and keep others waiting.
const passingWork = 16

// arguments returns those of the compiled query: the given values, then a variable for each reported one.
func (r *run) arguments(compiled *compile.Query) ([]value.Word, error) {
	var args []value.Word
	for _, name := range r.given {
		t, err := apitypes.Check(r.query.Bindings[name])
		if err != nil {
			return nil, fault.New(fault.From(err).Code, "the binding of %s: %w", name, err)
		}
		args = append(args, r.context.Pool.Intern(t))
	}
	for range compiled.Vars {
		args = append(args, r.context.NewVar())
	}
	return args, nil
}

func (r *run) solve(compiled *compile.Query) error {
	args, err := r.arguments(compiled)
	if err != nil {
		return err
	}
	reported := args[len(r.given):]
	r.solutions = r.machine.NewSolutions(len(reported))
	left, err := r.machine.Solve(compiled.Predicate, args, func() (more bool, err error) {
		fresh, err := r.solutions.Add(reported)
		if fresh == nil {
			return true, err
		}
		r.add(fresh, value.Nil, True)
		r.result.Truth, r.result.trueCount = True, r.result.Count
		// With no variables there can be no other answer. Only more output could be missed.
		settled := len(reported) == 0 && len(r.machine.Output()) == 0
		return !settled && !r.full(), nil
	})
	if err != nil {
		return err
	}
	r.solutions.End()
	for !r.full() && r.solutions.HasUndefined() {
		row, delays := r.solutions.NextUndefined()
		r.add(row, delays, Undefined)
	}
	if r.result.Count > 0 && r.result.Truth == False {
		r.result.Truth = Undefined
	}
	r.result.Truncated = len(reported) > 0 && (left || r.solutions.HasUndefined())
	r.result.Output = string(r.machine.Output())
	return nil
}

func (r *run) full() bool { return r.query.Limit > 0 && r.result.Count == r.query.Limit }

// add puts a frozen solution into the result, or passes it on.
func (r *run) add(row []value.Word, delays value.Word, truth Truth) {
	result, exporter, last := r.result, r.context.NewExporter(), len(row)-1
	for _, w := range row[:last] {
		result.values = append(result.values, exporter.Term(w))
	}
	var notes answerNotes
	noted := row[last] != value.Nil || delays != value.Nil
	if noted {
		notes = answerNotes{constraints: texts(exporter, row[last]), delays: texts(exporter, delays)}
		slices.Reverse(notes.delays)
	}
	result.Count++
	if r.each != nil {
		if err := r.each(result.Vars, toAnswer(result.values, truth, notes)); err != nil {
			fault.Abort(err)
		}
		clear(result.values)
		result.values = result.values[:0]
		r.context.Meter.Spend(passingWork)
		return
	}
	if noted {
		if result.notes == nil {
			result.notes = map[int]answerNotes{}
		}
		result.notes[result.Count-1] = notes
	}
	r.resultBytes += exporter.Bytes()
}

// texts returns the distinct members of a list as source text.
func texts(exporter *heap.Exporter, list value.Word) []string {
	items, _ := term.Items(exporter.Term(list))
	var texts []string
	seen := map[string]bool{}
	for _, item := range items {
		if text := syntax.Quoted(item); !seen[text] {
			seen[text], texts = true, append(texts, text)
		}
	}
	return texts
}
