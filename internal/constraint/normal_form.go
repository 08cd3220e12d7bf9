package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// maxNesting limits the recursion depth of readExpression. A left-nested chain of + and
// - is read in a loop, and does not count.
const maxNesting = 100_000

// form is the normal form of a # comparison under the current bindings: a sum in a
// relation to zero, in which every ground subexpression has been evaluated exactly.
type form struct {
	root     sum
	relation relation
	// negated marks the complement of the comparison, which also holds when a side has no
	// value.
	negated bool
	// noValue is set if a ground subexpression has no value, such as 1 // 0.
	noValue bool
	// nodes are the non-linear subexpressions, each listed after those that it contains. A
	// node that is multiplied by zero appears in no sum, but is kept because it may have no
	// value.
	nodes []node
	// variables lists every occurrence of a variable, including those that cancel out.
	variables []value.Word

	// assumed, unless it is empty, is used in place of the domain of every variable.
	// It lets tryValues test one value without binding the variable.
	assumed interval

	unique   bool     // no variable occurs twice
	open     []addend // a stack of the addends of the sums being read
	operands []addend // storage for the addends of the nodes' operands
}

// sum is a linear expression: its addends plus a constant.
type sum struct {
	addends  []addend
	constant number
}

// addend is a coefficient times a variable or, if variable is value.None, times the
// node with the given index in form.nodes.
type addend struct {
	coefficient number
	variable    value.Word
	node        int
}

// node is a non-linear function applied to one or two sums.
type node struct {
	function    symbol
	left, right sum
	// x, y and z contain every value of left, right and the node itself.
	x, y, z interval
}

// requiredRelation returns the relation that must hold when both sides have a value.
func (f *form) requiredRelation() relation {
	if f.negated {
		return f.relation ^ anyOrder
	}
	return f.relation
}

// soleVariable returns the variable of a sum whose only addend is a variable, and
// otherwise value.None.
func (e sum) soleVariable() value.Word {
	if len(e.addends) != 1 {
		return value.None
	}
	return e.addends[0].variable
}

// read fills s.form from a # comparison, sum/3 or scalar_product/4, or the complement (#\) of
// one. unique promises that no variable occurs twice. read reports false if it raised an error.
func (s *Store) read(goal value.Word, unique bool) bool {
	f := &s.form
	f.negated = false
	f.noValue = false
	f.unique = unique
	f.assumed = emptyInterval
	f.nodes = f.nodes[:0]
	f.variables = f.variables[:0]
	f.open = f.open[:0]
	f.operands = f.operands[:0]

	goal = s.h.Deref(goal)
	name, args := s.symbolOf(goal)
	for name == symNot {
		f.negated = !f.negated
		goal = s.h.Deref(args[0])
		name, args = s.symbolOf(goal)
	}
	var left number
	switch {
	case name.isComparison():
		left = s.readExpression(args[0], 1, 0)
	case name == symSum:
		name, left = s.readSum(args[0], s.h.Deref(args[1]))
	case name == symScalarProduct:
		name, left = s.readScalarProduct(args[0], args[1], s.h.Deref(args[2]))
	default:
		return s.raise(s.unexpected("clpfd_reifiable_expression", goal))
	}
	constant := left.plus(s.readExpression(args[len(args)-1], -1, 0))
	s.combineLikeTerms(0)
	f.relation = relation(name)
	f.root = sum{f.open, constant}
	return s.err == nil
}

// readExpression reads sign*w as a sum. It appends the addends to s.form.open and
// returns the constant.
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
			constant = constant.plus(s.readExpression(args[1], sign, depth+1))
			w = args[0]
		case name == symMinus:
			constant = constant.plus(s.readExpression(args[1], -sign, depth+1))
			w = args[0]
		case name == symNegate:
			sign = -sign
			w = args[0]
		case symTimes <= name && name <= symPower:
			return constant.plus(s.readFunction(name, args, number{small: sign}, depth+1))
		default:
			s.raise(exception.Domain("clpfd_expression", s.h.Term(w)))
		}
	}
	return constant
}

// readFunction is readExpression for a function other than + and -. It adds a node
// unless the application is ground or is a product with a constant.
func (s *Store) readFunction(function symbol, args []value.Word, sign number, depth int) number {
	f := &s.form
	var left, right sum
	start := len(f.open)
	left.constant = s.readExpression(args[0], 1, depth)
	middle := s.combineLikeTerms(start)
	if len(args) > 1 {
		right.constant = s.readExpression(args[1], 1, depth)
	}
	end := s.combineLikeTerms(middle)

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
		// X * X is read as X ^ 2, which has tighter bounds.
		function = symPower
		right = sum{constant: fromInt(2)}
	}
	f.open = append(f.open[:start], addend{coefficient: sign, node: len(f.nodes)})
	f.nodes = append(f.nodes, node{function: function, left: left, right: right})
	return number{}
}

// scale multiplies the addends in s.form.open[start:] by factor, and returns constant
// times factor.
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

// combineLikeTerms merges the addends in s.form.open[start:] that have the same
// variable, drops those that cancel, and returns the new length of s.form.open.
func (s *Store) combineLikeTerms(start int) int {
	const maxScanned = 16
	f := &s.form
	addends := f.open[start:]
	if f.unique || len(addends) < 2 {
		return len(f.open)
	}
	s.h.Meter.Spend(len(addends))
	var places map[value.Word]int
	if len(addends) > maxScanned {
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
