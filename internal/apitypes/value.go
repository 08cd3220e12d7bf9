package apitypes

import (
	"math/big"

	"github.com/ddbd/ddbd/internal/term"
)

// Value converts a term of any depth. The value is the caller's to change.
func Value(t term.Term) any {
	if _, ok := t.(*term.Compound); !ok {
		return fromLeaf(t)
	}
	// A hole is a place in the result that waits for the value of a term.
	type hole struct {
		place *any
		term  term.Term
	}
	var result any
	holes := []hole{{&result, t}}
	valuesOf := func(terms []term.Term) []any {
		values := make([]any, len(terms))
		for i, t := range terms {
			if _, ok := t.(*term.Compound); ok {
				holes = append(holes, hole{&values[i], t})
			} else {
				values[i] = fromLeaf(t)
			}
		}
		return values
	}
	for len(holes) > 0 {
		next := holes[len(holes)-1]
		holes = holes[:len(holes)-1]
		switch items, tail := term.Items(next.term); {
		case len(items) == 0:
			c := next.term.(*term.Compound)
			*next.place = Compound{Functor: string(c.Name), Args: valuesOf(c.Args)}
		case tail == term.Nil:
			*next.place = valuesOf(items)
		default:
			// All the cells are made now: looking for the tail again from each would be quadratic.
			place := next.place
			for _, item := range items[:len(items)-1] {
				args := valuesOf([]term.Term{item, term.Nil})
				*place, place = Compound{Functor: string(term.Cons), Args: args}, &args[1]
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
