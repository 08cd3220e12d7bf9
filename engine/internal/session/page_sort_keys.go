package session

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// sortKeys records what order_by/2 sorted each answer by. The keys need not be among the answer's
// values, so an answer may have several sets of them; it is placed by the earliest.
type sortKeys struct {
	session    *session
	directions []compile.Direction
	// solutions numbers the distinct solutions. A row is their frozen values, and 1 if they are true.
	solutions  rows.Set
	keys       []term.Term // len(directions) for each solution
	solutionOf []int       // by the number of an answer
	keyBytes   int64

	row     []value.Word // scratch
	current []term.Term  // scratch
}

func newSortKeys(s *session) *sortKeys {
	return &sortKeys{session: s, directions: s.compiled.Order.Keys, solutions: rows.NewSet(len(s.compiled.Vars) + 1)}
}

// addSolution records the keys of the solution that the query's arguments have now.
func (k *sortKeys) addSolution(args []value.Word, isTrue bool) {
	s := k.session
	keys, reported := args[len(s.given):][:len(k.directions)], args[len(s.given)+len(k.directions):]
	exporter := s.context.NewExporter()
	k.current = k.current[:0]
	for _, key := range keys {
		k.current = append(k.current, exporter.Term(key))
	}
	k.row, _ = s.context.Freeze(k.row[:0], reported...)
	k.row = append(k.row, truthWord(isTrue))
	number, isNew := k.solutions.Add(k.row)
	if isNew {
		k.keys = append(k.keys, k.current...)
		k.keyBytes += exporter.Bytes()
	} else if k.compare(k.current, k.keysOf(number)) < 0 {
		copy(k.keysOf(number), k.current)
	}
}

// addAnswer records that the next answer has these frozen values.
func (k *sortKeys) addAnswer(values []value.Word, truth apitypes.Truth) {
	k.row = append(append(k.row[:0], values...), truthWord(truth == apitypes.True))
	k.solutionOf = append(k.solutionOf, k.solutions.Find(k.row))
}

func truthWord(isTrue bool) value.Word {
	if isTrue {
		return value.Int(1)
	}
	return value.Int(0)
}

func (k *sortKeys) keysOf(solution int) []term.Term {
	return k.keys[solution*len(k.directions):][:len(k.directions)]
}

func (k *sortKeys) compareAnswers(a, b int) int {
	return k.compare(k.keysOf(k.solutionOf[a]), k.keysOf(k.solutionOf[b]))
}

func (k *sortKeys) compare(a, b []term.Term) int {
	for i, direction := range k.directions {
		if order := k.compareKey(a[i], b[i], direction); order != 0 {
			return order
		}
	}
	return 0
}

func (k *sortKeys) compareKey(a, b term.Term, direction compile.Direction) int {
	const null = term.Atom("null")
	switch {
	case direction == compile.KeyList:
		first, _ := term.Items(a)
		second, _ := term.Items(b)
		return slices.CompareFunc(first, second, compareDirected)
	case k.session.request.Datalog && (a == null) != (b == null):
		// Datalog puts null last in either direction.
		if a == null {
			return 1
		}
		return -1
	case direction == compile.Descending:
		return term.Compare(b, a)
	}
	return term.Compare(a, b)
}

// compareDirected orders two terms of the form asc(Key) or desc(Key).
func compareDirected(a, b term.Term) int {
	_, firstDescends := term.Match(a, "desc", 1)
	_, secondDescends := term.Match(b, "desc", 1)
	if firstDescends && secondDescends {
		return term.Compare(b, a)
	}
	return term.Compare(a, b)
}

func (k *sortKeys) bytes() int64 {
	return k.keyBytes + int64(k.solutions.Bytes()+8*cap(k.solutionOf))
}
