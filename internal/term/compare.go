package term

import (
	"cmp"
	"math"
	"math/big"
)

// Compare orders two terms by the standard order: variables, then numbers by value with a float
// before an equal integer, then atoms, then compounds by arity, name and arguments. Variables are
// ordered by their names.
func Compare(a, b Term) int {
	var pending [][2]Term
	for {
		if order := compareRoots(a, b); order != 0 {
			return order
		}
		if x, ok := a.(*Compound); ok {
			for i := len(x.Args) - 1; i >= 0; i-- {
				pending = append(pending, [2]Term{x.Args[i], b.(*Compound).Args[i]})
			}
		}
		if len(pending) == 0 {
			return 0
		}
		a, b = pending[len(pending)-1][0], pending[len(pending)-1][1]
		pending = pending[:len(pending)-1]
	}
}

// compareRoots is Compare without the arguments of compounds.
func compareRoots(a, b Term) int {
	switch x := a.(type) {
	case Int:
		if y, ok := b.(Int); ok {
			return cmp.Compare(x, y)
		}
	case Float:
		if y, ok := b.(Float); ok && x != y {
			return cmp.Compare(x, y)
		}
	case Atom:
		if y, ok := b.(Atom); ok {
			return cmp.Compare(x, y)
		}
	case *Var:
		if y, ok := b.(*Var); ok {
			return cmp.Compare(x.Name, y.Name)
		}
	case *Compound:
		if y, ok := b.(*Compound); ok {
			return cmp.Or(cmp.Compare(len(x.Args), len(y.Args)), cmp.Compare(x.Name, y.Name))
		}
	}
	if order := cmp.Compare(kindRank(a), kindRank(b)); order != 0 {
		return order
	}
	return CompareNumbers(a, b)
}

func kindRank(t Term) int {
	switch t.(type) {
	case *Var:
		return 0
	case Atom:
		return 2
	case *Compound:
		return 3
	}
	return 1
}

// CompareNumbers orders two numbers by their exact values. Of equal values, -0.0 comes first, then
// any other float, and then the integer.
func CompareNumbers(a, b Term) int {
	if x, ok := a.(Big); ok {
		if y, ok := b.(Big); ok {
			return x.Cmp(y.Int)
		}
	}
	x, xRank := exactValue(a)
	y, yRank := exactValue(b)
	return cmp.Or(x.Cmp(y), cmp.Compare(xRank, yRank))
}

// exactValue returns the value of a number, and its rank among the numbers of equal value.
func exactValue(number Term) (*big.Float, int) {
	switch n := number.(type) {
	case Int:
		return new(big.Float).SetInt64(int64(n)), 2
	case Big:
		return new(big.Float).SetInt(n.Int), 2
	}
	f := float64(number.(Float))
	if math.Signbit(f) {
		return big.NewFloat(f), 0
	}
	return big.NewFloat(f), 1
}
