package apitypes

import (
	"math/big"

	"github.com/ddbd/ddbd/internal/term"
)

// Term converts a value of an answer to a term, however deep it is. It does not validate the
// value, and panics on a Go type that no answer contains. Use Check, which validates, for a
// caller's input.
func Term(value any) term.Term {
	switch value.(type) {
	case string, int64, *big.Int, float64:
		return toLeaf(value)
	}
	// A conversion is a value that is still to be converted, and the place for its term.
	type conversion struct {
		place *term.Term
		value any
	}
	var result term.Term
	vars := map[Var]*term.Var{}
	for pending := []conversion{{&result, value}}; len(pending) > 0; {
		next := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		switch v := next.value.(type) {
		case []any:
			place := next.place
			for _, item := range v {
				cell := make([]term.Term, 2)
				pending = append(pending, conversion{&cell[0], item})
				*place = term.New(term.Cons, cell...)
				place = &cell[1]
			}
			*place = term.Nil
		case Compound:
			args := make([]term.Term, len(v.Args))
			for i, arg := range v.Args {
				pending = append(pending, conversion{&args[i], arg})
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
