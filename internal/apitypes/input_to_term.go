package apitypes

import (
	"math"
	"math/big"
	"reflect"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// Check validates a ground value from an untrusted caller and converts it to a term. The term
// shares no memory that the caller can change.
func Check(v any) (term.Term, error) { return toTermWithin(v, term.MaxDepth) }

// toTermWithin converts a value that may nest depth more levels.
func toTermWithin(v any, depth int) (term.Term, error) {
	switch v := v.(type) {
	case []any:
		items, err := toArguments(v, depth)
		if err != nil {
			return nil, err
		}
		return term.List(items...), nil
	case Compound:
		if isListCell(v) {
			return toListFromCells(v, depth)
		}
		return toCompound(v, depth)
	}
	return toAtomic(v)
}

// toAtomic converts a value that is neither a list nor a compound.
func toAtomic(v any) (term.Term, error) {
	switch v := v.(type) {
	case nil:
		return term.Atom("null"), nil
	case bool:
		if v {
			return term.Atom("true"), nil
		}
		return term.Atom("false"), nil
	case string:
		if !utf8.ValidString(v) {
			return nil, fault.New(fault.BadData, "the text %.40q is not valid UTF-8", v)
		}
		return term.Atom(v), nil
	case int, int8, int16, int32, int64:
		return term.Int(reflect.ValueOf(v).Int()), nil
	case uint, uint8, uint16, uint32, uint64, uintptr:
		return term.Integer(new(big.Int).SetUint64(reflect.ValueOf(v).Uint())), nil
	case *big.Int:
		if v == nil {
			return nil, fault.New(fault.BadData, "a nil *big.Int is not a number")
		}
		return term.Integer(new(big.Int).Set(v)), nil
	case float32, float64:
		f := reflect.ValueOf(v).Float()
		if math.IsNaN(f) || math.IsInf(f, 0) {
			return nil, fault.New(fault.BadData, "%v is not a finite number", f)
		}
		return term.Float(f), nil
	case Var:
		return nil, fault.New(fault.BadData, "the variable %.40q stands where a value is needed", v.Name)
	}
	return nil, fault.New(fault.BadData,
		"a Go value of type %T is not a term; use string, an integer, float64, []any or Compound", v)
}

// toArguments converts the elements of a list or the arguments of a compound, which lie one
// level deeper than their parent.
func toArguments(values []any, depth int) ([]term.Term, error) {
	if depth == 0 && len(values) > 0 {
		return nil, fault.New(fault.BadData, "the value nests more than %d deep", term.MaxDepth)
	}
	terms := make([]term.Term, len(values))
	for i, v := range values {
		converted, err := toTermWithin(v, depth-1)
		if err != nil {
			return nil, err
		}
		terms[i] = converted
	}
	return terms, nil
}

func toCompound(c Compound, depth int) (term.Term, error) {
	switch {
	case !utf8.ValidString(c.Functor):
		return nil, fault.New(fault.BadData, "the functor %.40q is not valid UTF-8", c.Functor)
	case len(c.Args) == 0:
		return nil, fault.New(fault.BadData, "the compound %.40q has no arguments; write an atom as a string", c.Functor)
	case len(c.Args) > term.MaxArity:
		return nil, fault.New(fault.BadData, "the compound %.40q has %d arguments; the most is %d",
			c.Functor, len(c.Args), term.MaxArity)
	}
	args, err := toArguments(c.Args, depth)
	if err != nil {
		return nil, err
	}
	return term.New(term.Atom(c.Functor), args...), nil
}

func isListCell(c Compound) bool { return c.Functor == string(term.Cons) && len(c.Args) == 2 }

// toListFromCells converts a chain of "[|]" compounds. It loops over the chain, because the
// length of a list does not count towards its depth. It detects a cyclic chain with Brent's
// algorithm ("An improved Monte Carlo factorization algorithm", 1980).
func toListFromCells(first Compound, depth int) (term.Term, error) {
	var heads []any
	var checkpoint *any // moves forward whenever the length reaches a power of two
	rest := any(first)
	for cell, ok := first, true; ok && isListCell(cell); cell, ok = rest.(Compound) {
		if &cell.Args[1] == checkpoint {
			return nil, fault.New(fault.BadData, "the list is its own tail")
		}
		if n := len(heads); n&(n-1) == 0 {
			checkpoint = &cell.Args[1]
		}
		heads = append(heads, cell.Args[0])
		rest = cell.Args[1]
	}
	if items, ok := rest.([]any); ok {
		return toTermWithin(append(heads, items...), depth)
	}
	terms, err := toArguments(append(heads, rest), depth)
	if err != nil {
		return nil, err
	}
	return term.ListWithTail(terms[:len(heads)], terms[len(heads)]), nil
}
