package constraint

import (
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// relation is a comparison operator, represented as the set of orderings for which it
// holds: #=< is less|equal.
type relation uint8

const (
	less relation = 1 << iota
	equal
	greater
	unequal  = less | greater
	anyOrder = less | equal | greater
)

// mirrored returns the relation with its sides swapped.
func (r relation) mirrored() relation { return r&equal | r&less<<2 | r&greater>>2 }

// symbol identifies a functor that the store knows. The symbol of a # comparison has
// the value of its relation.
type symbol uint8

const symUnknown symbol = 0

const (
	symPlus symbol = symbol(anyOrder) + iota
	symMinus
	symNegate
	symTimes
	symAbs
	symMin
	symMax
	symQuotient
	symDiv
	symRem
	symMod
	symPower

	symDif
	symNot
	symAnd
	symOr
	symImplies
	symImpliedBy
	symEquivalent
	symXor
	symSum
	symScalarProduct
	symElement
	symTuplesIn
	symCardinality
	symOrder
	symIn
	symIns
	symAllDifferent
	symAllDistinct
	symArithComparison
	symRange
	symUnion
)

func (s symbol) isComparison() bool { return s != symUnknown && s < symbol(anyOrder) }
func (s symbol) isDivision() bool   { return symQuotient <= s && s <= symMod }
func (s symbol) isConnective() bool { return symAnd <= s && s <= symXor }

// isLinear reports whether read accepts the constraint.
func (s symbol) isLinear() bool { return s.isComparison() || s == symSum || s == symScalarProduct }

// symbolsByArity gives the symbol of each known functor.
var symbolsByArity = [...]map[term.Atom]symbol{
	1: {
		"-": symNegate, "abs": symAbs, `#\`: symNot,
		"all_different": symAllDifferent, "all_distinct": symAllDistinct,
	},
	2: {
		"#=": symbol(equal), "#<": symbol(less), "#=<": symbol(less | equal),
		`#\=`: symbol(unequal), "#>": symbol(greater), "#>=": symbol(greater | equal),
		"=:=": symArithComparison, "<": symArithComparison, "=<": symArithComparison,
		`=\=`: symArithComparison, ">": symArithComparison, ">=": symArithComparison,
		"+": symPlus, "-": symMinus, "*": symTimes, "min": symMin, "max": symMax, "^": symPower,
		"//": symQuotient, "div": symDiv, "rem": symRem, "mod": symMod,
		"dif": symDif, "in": symIn, "ins": symIns, "..": symRange, `\/`: symUnion,
		`#/\`: symAnd, `#\/`: symOr, "#==>": symImplies, "#<==": symImpliedBy, "#<==>": symEquivalent, `#\`: symXor,
		"tuples_in": symTuplesIn, "global_cardinality": symCardinality,
	},
	3: {"sum": symSum, "element": symElement, "zcompare": symOrder},
	4: {"scalar_product": symScalarProduct},
}

// knownSymbol is an entry of the cache that symbolOfFunctor keeps.
type knownSymbol struct {
	functor value.Functor
	symbol  symbol
}

// symbolOf returns the symbol and the arguments of a dereferenced term.
func (s *Store) symbolOf(w value.Word) (symbol, []value.Word) {
	if !heap.IsCompound(w) {
		return symUnknown, nil
	}
	f, args := s.h.Parts(w)
	return s.symbolOfFunctor(f), args
}

// symbolOfFunctor returns the symbol of a functor, or symUnknown. It caches functors as
// it meets them, because finding the words of all known functors in advance would cost
// a dictionary lookup for each.
func (s *Store) symbolOfFunctor(f value.Functor) symbol {
	for _, known := range s.symbols {
		if known.functor == f {
			return known.symbol
		}
	}
	if f.Arity() >= len(symbolsByArity) {
		return symUnknown
	}
	found := symbolsByArity[f.Arity()][s.h.Pool.Indicator(f).Name]
	if found != symUnknown {
		s.symbols = append(s.symbols, knownSymbol{f, found})
	}
	return found
}

func (s *Store) isAtom(w value.Word, text string) bool {
	return w.Tag() == value.TagAtom && s.h.Pool.Text(w) == text
}
