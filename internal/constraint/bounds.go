package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// Bounds go through a form in two passes, as in the HC4 algorithm: weigh carries
// them from the variables up to the root, and narrowForm back down.

// judge tells what the bounds of its variables say about s.form, and changes nothing.
func (s *Store) judge() outcome {
	result, _ := s.weigh()
	return result
}

// weigh is judge, and also reports whether both sides are sure to have a value.
func (s *Store) weigh() (_ outcome, hasValue bool) {
	f := &s.form
	if f.noValue {
		return settledIf(f.negated), false
	}
	s.h.Meter.Spend(len(f.variables) + len(f.nodes))
	hasValue = true
	for i := range f.nodes {
		n := &f.nodes[i]
		n.x, n.y = s.extentOfSum(n.left), s.extentOfSum(n.right)
		if n.z = image(n.function, n.x, n.y); n.z.isEmpty() {
			return settledIf(f.negated), false
		}
		hasValue = hasValue && s.hasValue(n)
	}
	orders := s.extentOfSum(f.root).orders()
	if (f.relation == equal || f.relation == unequal) && !s.mayBeZero(f.root) {
		orders &^= equal
	}
	switch {
	case orders&f.relation == 0:
		return settledIf(f.negated), hasValue
	case orders&^f.relation == 0 && hasValue:
		return settledIf(!f.negated), hasValue
	}
	return pending, hasValue
}

func (n node) isPartial() bool { return n.function.isDivision() || n.function == symPower }

func (s *Store) hasValue(n *node) bool {
	if n.function == symPower {
		return n.y.low >= 0 || n.x.magnitudes() == point(1)
	}
	return !n.function.isDivision() || !n.y.has(0) || !s.mayBeZero(n.right)
}

// mayBeZero looks at what bounds do not show: holes and divisibility.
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

// narrowForm narrows the variables of a form that was just weighed, given that
// both sides have a value.
func (s *Store) narrowForm() bool {
	f := &s.form
	if !s.narrowSum(f.root, f.asked().hull()) {
		return false
	}
	for i := len(f.nodes) - 1; i >= 0; i-- {
		n := &f.nodes[i]
		x, y := preimage(n.function, n.x, n.y, n.z)
		if !s.narrowSum(n.left, x) || !s.narrowSum(n.right, y) {
			return false
		}
		nonZeroProduct := n.function == symTimes && !n.z.has(0)
		if nonZeroProduct && !s.avoidZero(n.left) || (nonZeroProduct || n.function.isDivision()) && !s.avoidZero(n.right) {
			return false
		}
	}
	return true
}

func (s *Store) avoidZero(e sum) bool {
	return e.soleVariable() == value.None || s.solveFor(e, unequal) != failed
}

// narrowSum narrows each addend to what the others leave of the target. Rounded
// sums cannot be undone by subtracting, so it adds up from both ends.
func (s *Store) narrowSum(e sum, target interval) bool {
	if target.isEmpty() {
		return false
	}
	after := slices.Grow(s.partial[:0], len(e.addends))[:len(e.addends)]
	s.partial = after
	total := e.constant.enclosure()
	for i := len(e.addends) - 1; i >= 0; i-- {
		after[i], total = total, total.plus(s.extentOfAddend(e.addends[i]))
	}
	if common := total.meet(target); common == total || common.isEmpty() {
		return common == total
	}
	for i, a := range e.addends {
		if !s.narrowAddend(a, target.minus(after[i]).factors(a.coefficient.enclosure())) {
			return false
		}
		target = target.minus(s.extentOfAddend(a))
	}
	return true
}

func (s *Store) narrowAddend(a addend, to interval) bool {
	if a.variable == value.None {
		n := &s.form.nodes[a.node]
		n.z = n.z.meet(to)
		return !n.z.isEmpty()
	}
	w := s.h.Deref(a.variable)
	old := s.extent(w)
	if to = to.meet(old); to == old || heap.IsVar(w) && to.isVast() && !s.mayPush(w) {
		return true
	}
	return s.narrow(w, to)
}
