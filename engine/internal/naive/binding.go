package naive

import (
	"fmt"
	"strconv"
)

// binding is an immutable list of the values of variables.
type binding struct {
	variable, value Term
	rest            *binding
}

// resolve returns the value of term, or term if it is ground or unbound.
func (b *binding) resolve(term Term) Term {
	for ; b != nil; b = b.rest {
		if b.variable == term {
			return b.value
		}
	}
	return term
}

// ground returns the value of term, and panics if term is an unbound variable.
func (b *binding) ground(term Term) Term {
	term = b.resolve(term)
	if term.isVariable() {
		panic(fmt.Sprintf("naive: %s is unbound where its value is needed", term))
	}
	return term
}

// match unifies term with a ground value. It returns the extended bindings, and whether the two unify.
func (b *binding) match(term, value Term) (*binding, bool) {
	term = b.resolve(term)
	switch {
	case term == Anonymous:
		return b, true
	case term.isVariable():
		return &binding{term, value, b}, true
	}
	return b, term == value
}

// integers returns the values of two terms, and reports false unless both are integers. A term of
// another type can occur because inputs range over the whole universe, even values that no caller passes.
func (b *binding) integers(left, right Term) (x, y int, ok bool) {
	x, errX := strconv.Atoi(string(b.ground(left)))
	y, errY := strconv.Atoi(string(b.ground(right)))
	return x, y, errX == nil && errY == nil
}
