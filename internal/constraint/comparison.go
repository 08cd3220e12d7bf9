package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// The propagator of a comparison keeps one of these values in its propState cell. It says
// whether a variable may occur twice in the comparison, in which case reading it must
// combine like terms.
const (
	mayRepeat = iota
	noRepeats
)

// maxEnumerated is the size of the largest domain whose values are tried one by one.
const maxEnumerated = 256

// postComparison posts a # comparison, sum/3 or scalar_product/4, or the complement of one.
func (s *Store) postComparison(goal value.Word) bool {
	if !s.read(goal, false) {
		return false
	}
	f := &s.form
	switch s.solve() {
	case failed:
		return false
	case entailed:
		for _, w := range f.variables {
			w = s.h.Deref(w)
			if heap.IsVar(w) {
				s.ensureAttribute(w, classInteger)
			}
		}
		return true
	}
	state := mayRepeat
	s.variables = s.h.Vars(s.variables[:0], f.variables...)
	if len(s.variables) == len(f.variables) {
		state = noRepeats
	}
	s.watch(s.newPropagator(kindComparison, goal, state), classInteger, s.variables)
	return true
}

// reviseComparison runs the propagator of a comparison. It reads the comparison into
// s.form, as a sum that is compared with zero. It then solves a simple form exactly, tries
// each value if there is one variable with a small domain, and otherwise propagates bounds.
func (s *Store) reviseComparison(p int) outcome {
	if !s.read(s.goalOf(p), s.get(p+propState) == noRepeats) {
		return failed
	}
	if result := s.solve(); result != pending {
		return result
	}
	f := &s.form
	oneVariable := !slices.ContainsFunc(f.variables, func(v value.Word) bool { return v != f.variables[0] })
	if f.requiredRelation() == unequal && !oneVariable && !slices.ContainsFunc(f.nodes, node.isPartial) {
		return pending // a disequation prunes nothing until one variable is left
	}
	result, hasValue := s.evaluateBounds()
	if result != pending {
		return result
	}
	if len(f.nodes) > 0 || f.isShift() {
		s.raiseInterest(p, onHoles, f.variables)
	} else {
		s.raiseInterest(p, onBounds, f.variables)
	}
	if v := s.h.Deref(f.variables[0]); oneVariable && heap.IsVar(v) && s.size(s.h.Attribute(v)) <= maxEnumerated {
		return s.tryValues(v)
	}
	if f.negated && !hasValue {
		return pending
	}
	return pendingIf(s.narrowForm() && (!f.isShift() || s.shareHoles()))
}

// solve applies s.form exactly if it is simple: ground, linear in one variable, X #= Y,
// or a form that solveDistance handles. It returns pending for any other form.
func (s *Store) solve() outcome {
	f := &s.form
	addends := f.root.addends
	required := f.requiredRelation()
	switch {
	case f.noValue:
		return entailedIf(f.negated)
	case len(f.nodes) == 1 && required == unequal:
		return s.solveDistance()
	case len(f.nodes) > 0:
		return pending
	case len(addends) == 0:
		return entailedIf(f.root.constant.enclosure().orders()&required != 0)
	case len(addends) == 1:
		return s.solveFor(f.root, required)
	case len(addends) == 2 && required == equal && f.root.constant.is(0) &&
		addends[0].coefficient.plus(addends[1].coefficient).is(0):
		return entailedIf(s.h.Unify(addends[0].variable, addends[1].variable))
	}
	return pending
}

// root returns the value of the variable at which a sum with one addend is zero,
// rounded down, and whether no rounding was needed.
func (e sum) root() (_ number, exact bool) {
	switch a := e.addends[0].coefficient; {
	case a.is(1):
		return e.constant.negated(), true
	case a.is(-1):
		return e.constant, true
	default:
		root, remainder := e.constant.negated().floorDivide(a)
		return root, remainder.is(0)
	}
}

// solveFor narrows the sole variable of a sum so that the sum is in the relation r to
// zero.
func (s *Store) solveFor(e sum, r relation) outcome {
	v := s.h.Deref(e.soleVariable())
	root, exact := e.root()
	if e.addends[0].coefficient.sign() < 0 {
		r = r.mirrored()
	}
	switch {
	case !exact && (r == equal || r == unequal):
		return entailedIf(r == unequal)
	case r == unequal:
		return s.exclude(v, root)
	case r == equal:
		s.h.BindUnchecked(v, s.wordOf(root))
		return entailed
	}
	allowed := allIntegers
	if r&less != 0 {
		if exact && r == less {
			root = root.minus(fromInt(1))
		}
		allowed.high = root.enclosure().high
	} else {
		if !exact || r == greater {
			root = root.plus(fromInt(1))
		}
		allowed.low = root.enclosure().low
	}
	if ok := s.narrow(v, allowed); !ok || root.isSmall() {
		return entailedIf(ok)
	}
	return pending
}

// solveDistance is solve for abs(X + A) #\= B, which is common in problems such as
// N-queens and timetabling.
func (s *Store) solveDistance() outcome {
	f := &s.form
	inner := f.nodes[0].left
	if f.nodes[0].function != symAbs || inner.soleVariable() == value.None ||
		len(f.root.addends) != 1 || f.root.soleVariable() != value.None {
		return pending
	}
	distance, exact := f.root.root()
	if !exact || distance.sign() < 0 {
		return entailed
	}
	return min(
		s.solveFor(sum{inner.addends, inner.constant.plus(distance)}, unequal),
		s.solveFor(sum{inner.addends, inner.constant.minus(distance)}, unequal))
}

// tryValues tries each value of v, the only variable of s.form, and removes those for
// which the comparison fails.
func (s *Store) tryValues(v value.Word) outcome {
	result := entailed
	var kept []interval
	for _, piece := range s.intervals(s.h.Attribute(v)) {
		for n := piece.low; n <= piece.high; n++ {
			s.form.assumed = point(n)
			if verdict := s.boundsOutcome(); verdict != failed {
				kept = append(kept, point(n))
				result = min(result, verdict)
			}
		}
	}
	if !s.intersect(v, union(kept)) {
		return failed
	}
	return result
}

// isShift reports whether the form is X = Y + C or X + Y = C.
func (f *form) isShift() bool {
	addends := f.root.addends
	return f.requiredRelation() == equal && len(f.nodes) == 0 && len(addends) == 2 &&
		addends[0].coefficient.bitLen() == 1 && addends[1].coefficient.bitLen() == 1
}

// shareHoles copies the holes in each variable's domain to the other variable, for a
// form that isShift accepts.
func (s *Store) shareHoles() bool {
	root := s.form.root
	for i, from := range root.addends {
		to := root.addends[1-i]
		source, target := s.h.Deref(from.variable), s.h.Deref(to.variable)
		if !heap.IsVar(source) || !heap.IsVar(target) || !s.hasHoles(s.h.Attribute(source)) ||
			s.extent(target).isHuge() && !s.mayNarrowHuge(target) {
			continue
		}
		intervals := s.intervals(s.h.Attribute(source))
		for j, piece := range intervals {
			scaled := piece.times(from.coefficient.enclosure())
			shifted := scaled.plus(root.constant.enclosure())
			intervals[j] = shifted.times(to.coefficient.enclosure()).negated()
		}
		if !s.intersect(target, union(intervals)) {
			return false
		}
	}
	return true
}
