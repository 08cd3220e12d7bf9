package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// maxNesting bounds the recursion of reading. A chain of + and - does not nest.
const maxNesting = 100_000

// form is a # comparison as it stands under the current bindings: a sum in a
// relation to zero, with all that is ground computed exactly.
type form struct {
	root     sum
	relation relation
	// negated marks the complement, which also holds where a side has no value.
	negated bool
	noValue bool
	// nodes are the parts that are not linear, each after those that it contains.
	// One that is multiplied by zero is in no sum, but may still have no value.
	nodes []node
	// variables has every occurrence, also those that cancel.
	variables []value.Word

	// assumed, unless it is empty, stands for the domain of every variable.
	assumed interval

	unique   bool     // no variable occurs twice
	open     []addend // of the sums that are being read
	operands []addend // of the nodes
}

type sum struct {
	addends  []addend
	constant number
}

// addend is a multiple of a variable, or of a node if it has no variable.
type addend struct {
	coefficient number
	variable    value.Word
	node        int
}

type node struct {
	function    symbol
	left, right sum
	// x, y and z are around the values of left, right and the node.
	x, y, z interval
}

// asked returns the relation that must hold where both sides have a value.
func (f *form) asked() relation {
	if f.negated {
		return f.relation ^ anyOrder
	}
	return f.relation
}

// soleVariable returns the variable of a sum that has one and nothing else unknown, or None.
func (e sum) soleVariable() value.Word {
	if len(e.addends) != 1 {
		return value.None
	}
	return e.addends[0].variable
}

// read fills s.form from a # comparison, sum/3 or #\ of one.
func (s *Store) read(goal value.Word, unique bool) bool {
	f := &s.form
	f.negated, f.noValue, f.unique, f.assumed = false, false, unique, nothing
	f.nodes, f.variables, f.open, f.operands = f.nodes[:0], f.variables[:0], f.open[:0], f.operands[:0]

	goal = s.h.Deref(goal)
	name, args := s.symbolOf(goal)
	for name == symNot {
		f.negated, goal = !f.negated, s.h.Deref(args[0])
		name, args = s.symbolOf(goal)
	}
	var left number
	switch {
	case name.isConstraint():
		left = s.readExpression(args[0], 1, 0)
	case name == symSum:
		name, left = s.readSum(args[0], s.h.Deref(args[1]))
	default:
		return s.raise(s.unexpected("clpfd_reifiable_expression", goal))
	}
	constant := left.plus(s.readExpression(args[len(args)-1], -1, 0))
	s.collect(0)
	f.relation, f.root = relation(name), sum{f.open, constant}
	return s.err == nil
}

// readSum reads the first two arguments of sum/3.
func (s *Store) readSum(list, operator value.Word) (name symbol, constant number) {
	if operator.Tag() == value.TagAtom {
		name = s.symbolOfFunctor(value.NewFunctor(operator, 2))
	}
	if !name.isConstraint() {
		s.raise(s.unexpected("scalar_product_relation", operator))
		return name, constant
	}
	items, _ := s.integerList(list)
	for _, w := range items {
		constant = constant.plus(s.readExpression(w, 1, 0))
	}
	return name, constant
}

// readExpression appends the addends of sign*w to the open ones and returns its constant.
func (s *Store) readExpression(w value.Word, sign int64, depth int) (constant number) {
	if depth > maxNesting {
		fault.Abort(fault.New(fault.Resource, "an expression in a constraint may nest at most %d deep", maxNesting))
	}
	f := &s.form
	for s.err == nil {
		w = s.h.Deref(w)
		if heap.IsVar(w) {
			f.variables = append(f.variables, w)
			f.open = append(f.open, addend{coefficient: number{small: sign}, variable: w})
			break
		}
		if n, ok := s.numberOf(w); ok {
			if sign < 0 {
				n = n.negated()
			}
			return constant.plus(n)
		}
		s.h.Meter.SpendHolding(1, int64(48*len(f.variables)+160*len(f.nodes)))
		switch name, args := s.symbolOf(w); {
		case name == symPlus:
			constant, w = constant.plus(s.readExpression(args[1], sign, depth+1)), args[0]
		case name == symMinus:
			constant, w = constant.plus(s.readExpression(args[1], -sign, depth+1)), args[0]
		case name == symNegate:
			sign, w = -sign, args[0]
		case symTimes <= name && name <= symPower:
			return constant.plus(s.readFunction(name, args, number{small: sign}, depth+1))
		default:
			s.raise(exception.Domain("clpfd_expression", s.h.Term(w)))
		}
	}
	return constant
}

// readFunction is readExpression for a function that need not be linear.
func (s *Store) readFunction(function symbol, args []value.Word, sign number, depth int) number {
	f := &s.form
	var left, right sum
	start := len(f.open)
	left.constant = s.readExpression(args[0], 1, depth)
	middle := s.collect(start)
	if len(args) > 1 {
		right.constant = s.readExpression(args[1], 1, depth)
	}
	end := s.collect(middle)

	switch {
	case s.err != nil:
		return number{}
	case function == symTimes && start == middle:
		return s.scale(start, right.constant, s.times(sign, left.constant))
	case function == symTimes && middle == end:
		return s.scale(start, left.constant, s.times(sign, right.constant))
	case start == end:
		n, ok := s.apply(function, left.constant, right.constant)
		f.noValue = f.noValue || !ok
		return s.times(sign, n)
	}
	f.operands = append(f.operands, f.open[start:]...)
	operands := f.operands[len(f.operands)-(end-start):]
	left.addends, right.addends = operands[:middle-start], operands[middle-start:]
	if function == symTimes && left.constant == right.constant && slices.Equal(left.addends, right.addends) {
		function, right = symPower, sum{constant: fromInt(2)}
	}
	f.open = append(f.open[:start], addend{coefficient: sign, node: len(f.nodes)})
	f.nodes = append(f.nodes, node{function: function, left: left, right: right})
	return number{}
}

// scale multiplies the open addends from start on, and returns the product with their constant.
func (s *Store) scale(start int, constant, factor number) number {
	f := &s.form
	if factor.is(0) {
		f.open = f.open[:start]
	}
	s.h.Meter.Spend(len(f.open) - start)
	for i := start; i < len(f.open); i++ {
		f.open[i].coefficient = s.times(f.open[i].coefficient, factor)
	}
	return s.times(constant, factor)
}

// collect combines the open addends of each variable, from start on, and returns their new end.
func (s *Store) collect(start int) int {
	const few = 16
	f := &s.form
	addends := f.open[start:]
	if f.unique || len(addends) < 2 {
		return len(f.open)
	}
	s.h.Meter.Spend(len(addends))
	var places map[value.Word]int
	if len(addends) > few {
		places = make(map[value.Word]int, len(addends))
	}
	kept := addends[:0]
	for _, a := range addends {
		place := -1
		switch known, ok := places[a.variable]; {
		case a.variable == value.None:
		case ok:
			place = known
		case places != nil:
			places[a.variable] = len(kept)
		default:
			place = slices.IndexFunc(kept, func(b addend) bool { return b.variable == a.variable })
		}
		if place < 0 {
			kept = append(kept, a)
		} else {
			kept[place].coefficient = kept[place].coefficient.plus(a.coefficient)
		}
	}
	kept = slices.DeleteFunc(kept, func(a addend) bool { return a.coefficient.is(0) })
	f.open = f.open[:start+len(kept)]
	return len(f.open)
}
