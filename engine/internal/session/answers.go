package session

import (
	"iter"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/term"
)

// Answers is the distinct answers of a query: the true ones in the order found,
// then the undefined ones. It refers to no snapshot. The zero value is empty.
type Answers struct {
	values    []term.Term // count rows of width values each, flat
	width     int
	count     int
	trueCount int
	notes     map[int]answerNotes // by number of answer, for those that have any
	bytes     int64
}

// answerNotes is the conditions of one answer, as source text.
type answerNotes struct{ delays, constraints []string }

// All yields the answers in order.
func (a *Answers) All() iter.Seq[apitypes.Answer] {
	return func(yield func(apitypes.Answer) bool) {
		for i := range a.count {
			if !yield(newAnswer(a.row(i), a.truth(i), a.notes[i])) {
				return
			}
		}
	}
}

func (a *Answers) row(i int) []term.Term { return a.values[i*a.width:][:a.width] }

func (a *Answers) truth(i int) apitypes.Truth {
	if i < a.trueCount {
		return apitypes.True
	}
	return apitypes.Undefined
}

func (a *Answers) add(values []term.Term, truth apitypes.Truth, notes answerNotes) {
	if notes.delays != nil || notes.constraints != nil {
		if a.notes == nil {
			a.notes = map[int]answerNotes{}
		}
		a.notes[a.count] = notes
	}
	a.values = append(a.values, values...)
	a.width = len(values)
	a.count++
	if truth == apitypes.True {
		a.trueCount = a.count
	}
}

func newAnswer(values []term.Term, truth apitypes.Truth, notes answerNotes) apitypes.Answer {
	answer := apitypes.Answer{Values: make([]any, len(values)), Truth: truth, Delays: notes.delays, Constraints: notes.constraints}
	for column, t := range values {
		answer.Values[column] = apitypes.Value(t)
	}
	return answer
}
