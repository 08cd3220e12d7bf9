package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// A form is a comparison rewritten as a linear sum that is compared with zero. Its
// non-linear subexpressions are called nodes. Bounds are propagated through s.form in two
// passes, as in HC4-Revise: Benhamou, Goualard, Granvilliers and Puget, "Revising Hull and
// Box Consistency" (1999). evaluateBounds carries intervals from the variables up to the
// root, and narrowForm carries them back down. Here the intervals are of integers, and a
// whole linear sum is handled in one step.

// boundsOutcome returns what the bounds of the variables imply about s.form. It changes
// no domain.
func (s *Store) boundsOutcome() outcome {
	result, _ := s.evaluateBounds()
	return result
}

// evaluateBounds computes an interval for each node of s.form, and returns what the
// intervals imply about the comparison. It also reports whether both sides are certain
// to have a value, which they are not if a divisor may be zero, for example.
func (s *Store) evaluateBounds() (_ outcome, hasValue bool) {
	f := &s.form
	if f.noValue {
		return entailedIf(f.negated), false
	}
	s.h.Meter.Spend(len(f.variables) + len(f.nodes))
	hasValue = true
	for i := range f.nodes {
		n := &f.nodes[i]
		n.x, n.y = s.extentOfSum(n.left), s.extentOfSum(n.right)
		n.z = image(n.function, n.x, n.y)
		if n.z.isEmpty() {
			return entailedIf(f.negated), false
		}
		hasValue = hasValue && s.hasValue(n)
	}
	orders := s.extentOfSum(f.root).orders()
	if (f.relation == equal || f.relation == unequal) && !s.mayBeZero(f.root) {
		orders &^= equal
	}
	switch {
	case orders&f.relation == 0:
		return entailedIf(f.negated), hasValue
	case orders&^f.relation == 0 && hasValue:
		return entailedIf(!f.negated), hasValue
	}
	return pending, hasValue
}

// isPartial reports whether the node's function has no value for some operands.
func (n node) isPartial() bool { return n.function.isDivision() || n.function == symPower }

// hasValue reports whether a node has a value for all operands within its intervals.
func (s *Store) hasValue(n *node) bool {
	if n.function == symPower {
		return n.y.low >= 0 || n.x.absolute() == point(1)
	}
	return !n.function.isDivision() || !n.y.has(0) || !s.mayBeZero(n.right)
}

// mayBeZero reports whether a sum can be zero, judging by what bounds do not show: the
// holes in the domain of a sole variable, or else whether the greatest common divisor
// of the coefficients divides the constant.
func (s *Store) mayBeZero(e sum) bool {
	if v := e.soleVariable(); v != value.None {
		root, exact := e.root()
		return exact && s.mayEqual(v, s.wordOf(root))
	}
	var divisor int64
	for _, a := range e.addends {
		if !a.coefficient.isSmall() || divisor == 1 {
			return true
		}
		for rest := abs(a.coefficient.small); rest != 0; {
			divisor, rest = rest, divisor%rest
		}
	}
	if divisor == 0 {
		return e.constant.is(0)
	}
	_, remainder := e.constant.truncateDivide(fromInt(divisor))
	return remainder.is(0)
}

// extentOfSum returns an interval that contains every value of a sum.
func (s *Store) extentOfSum(e sum) interval {
	total := e.constant.enclosure()
	for _, a := range e.addends {
		total = total.plus(s.extentOfAddend(a))
	}
	return total
}

func (s *Store) extentOfAddend(a addend) interval {
	extent := s.form.assumed
	if a.variable == value.None {
		extent = s.form.nodes[a.node].z
	} else if extent.isEmpty() {
		extent = s.extent(a.variable)
	}
	return extent.times(a.coefficient.enclosure())
}

// narrowForm narrows the domains of the variables of s.form, assuming that both sides
// have a value. It must follow evaluateBounds, and reports false if a domain becomes
// empty.
func (s *Store) narrowForm() bool {
	f := &s.form
	if !s.narrowSum(f.root, f.requiredRelation().hull()) {
		return false
	}
	for i := len(f.nodes) - 1; i >= 0; i-- {
		n := &f.nodes[i]
		x, y := preimage(n.function, n.x, n.y, n.z)
		if !s.narrowSum(n.left, x) || !s.narrowSum(n.right, y) {
			return false
		}
		nonZeroProduct := n.function == symTimes && !n.z.has(0)
		if nonZeroProduct && !s.avoidZero(n.left) {
			return false
		}
		if (nonZeroProduct || n.function.isDivision()) && !s.avoidZero(n.right) {
			return false
		}
	}
	return true
}

// avoidZero constrains a sum to be non-zero, if it has a sole variable. It reports
// false on failure.
func (s *Store) avoidZero(e sum) bool {
	return e.soleVariable() == value.None || s.solveFor(e, unequal) != failed
}

// narrowSum narrows each addend so that the sum can lie in target. Interval sums are
// rounded outwards, so an addend cannot be removed from the total by subtracting it.
// Instead narrowSum keeps the partial sums from both ends.
func (s *Store) narrowSum(e sum, target interval) bool {
	if target.isEmpty() {
		return false
	}
	after := slices.Grow(s.partial[:0], len(e.addends))[:len(e.addends)]
	s.partial = after
	total := e.constant.enclosure()
	for i := len(e.addends) - 1; i >= 0; i-- {
		after[i] = total
		total = total.plus(s.extentOfAddend(e.addends[i]))
	}
	if common := total.intersection(target); common == total || common.isEmpty() {
		return common == total
	}
	for i, a := range e.addends {
		allowed := target.minus(after[i]).factors(a.coefficient.enclosure())
		if !s.narrowAddend(a, allowed) {
			return false
		}
		target = target.minus(s.extentOfAddend(a))
	}
	return true
}

// narrowAddend narrows the variable or node of an addend to an interval.
func (s *Store) narrowAddend(a addend, to interval) bool {
	if a.variable == value.None {
		n := &s.form.nodes[a.node]
		n.z = n.z.intersection(to)
		return !n.z.isEmpty()
	}
	w := s.h.Deref(a.variable)
	old := s.extent(w)
	to = to.intersection(old)
	if to == old || heap.IsVar(w) && to.isHuge() && !s.mayNarrowHuge(w) {
		return true
	}
	return s.narrow(w, to)
}
