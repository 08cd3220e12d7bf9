package apitypes

import (
	"math/big"

	"github.com/ddbd/ddbd/internal/term"
)

// Term converts a value of an answer, however deep it is.
func Term(value any) term.Term {
	switch value.(type) {
	case string, int64, *big.Int, float64:
		return toLeaf(value)
	}
	// A hole is a place in the result that waits for the term of a value.
	type hole struct {
		place *term.Term
		value any
	}
	var result term.Term
	vars := map[Var]*term.Var{}
	for holes := []hole{{&result, value}}; len(holes) > 0; {
		next := holes[len(holes)-1]
		holes = holes[:len(holes)-1]
		switch v := next.value.(type) {
		case []any:
			place := next.place
			for _, item := range v {
				cell := make([]term.Term, 2)
				holes = append(holes, hole{&cell[0], item})
				*place, place = term.New(term.Cons, cell...), &cell[1]
			}
			*place = term.Nil
		case Compound:
			args := make([]term.Term, len(v.Args))
			for i, arg := range v.Args {
				holes = append(holes, hole{&args[i], arg})
			}
			*next.place = term.New(term.Atom(v.Functor), args...)
		case Var:
			if vars[v] == nil {
				vars[v] = &term.Var{Name: v.Name}
			}
			*next.place = vars[v]
		default:
			*next.place = toLeaf(v)
		}
	}
	return result
}

func toLeaf(value any) term.Term {
	switch v := value.(type) {
	case int64:
		return term.Int(v)
	case *big.Int:
		return term.Integer(v)
	case float64:
		return term.Float(v)
	}
	return term.Atom(value.(string))
}
