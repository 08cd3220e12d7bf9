package apitypes

import (
	"math/big"

	"github.com/ddbd/ddbd/internal/term"
)

// Value converts a term of any depth to the Go value that stands for it in an answer. The
// value shares no mutable memory with the term, so the caller may change it.
func Value(t term.Term) any {
	if _, ok := t.(*term.Compound); !ok {
		return fromLeaf(t)
	}
	// A conversion is a term that is still to be converted, and the place for its value.
	type conversion struct {
		place *any
		term  term.Term
	}
	var result any
	pending := []conversion{{&result, t}}
	valuesOf := func(terms []term.Term) []any {
		values := make([]any, len(terms))
		for i, t := range terms {
			if _, ok := t.(*term.Compound); ok {
				pending = append(pending, conversion{&values[i], t})
			} else {
				values[i] = fromLeaf(t)
			}
		}
		return values
	}
	for len(pending) > 0 {
		next := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		items, tail := term.Items(next.term)
		switch {
		case len(items) == 0:
			c := next.term.(*term.Compound)
			*next.place = Compound{Functor: string(c.Name), Args: valuesOf(c.Args)}
		case tail == term.Nil:
			*next.place = valuesOf(items)
		default:
			// This is a partial list. All its cells are converted here, because searching for the
			// tail again from each cell would take quadratic time.
			place := next.place
			for _, item := range items[:len(items)-1] {
				args := valuesOf([]term.Term{item, term.Nil})
				*place = Compound{Functor: string(term.Cons), Args: args}
				place = &args[1]
			}
			*place = Compound{Functor: string(term.Cons), Args: valuesOf([]term.Term{items[len(items)-1], tail})}
		}
	}
	return result
}

func fromLeaf(t term.Term) any {
	switch t := t.(type) {
	case term.Int:
		return int64(t)
	case term.Big:
		return new(big.Int).Set(t.Int)
	case term.Float:
		return float64(t)
	case *term.Var:
		return Var{Name: t.Name}
	}
	if t == term.Nil {
		return []any{}
	}
	return string(t.(term.Atom))
}
