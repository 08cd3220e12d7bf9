package constraint

import (
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// The state of a comparison says whether reading it must look for repeated variables.
const (
	mayRepeat = iota
	noRepeats
)

// fewValues is the largest domain whose values are tried one by one.
const fewValues = 256

func (s *Store) postComparison(goal value.Word) bool {
	if !s.read(goal, false) {
		return false
	}
	f := &s.form
	switch s.solve() {
	case failed:
		return false
	case settled:
		for _, w := range f.variables {
			if w = s.h.Deref(w); heap.IsVar(w) {
				s.constrain(w, sortInteger)
			}
		}
		return true
	}
	state := mayRepeat
	if s.variables = s.h.Vars(s.variables[:0], f.variables...); len(s.variables) == len(f.variables) {
		state = noRepeats
	}
	s.watch(s.newPropagator(kindComparison, goal, state), sortInteger, s.variables)
	return true
}

func (s *Store) reviseComparison(p int) outcome {
	if !s.read(s.goalOf(p), s.get(p+propState) == noRepeats) {
		return failed
	}
	if result := s.solve(); result != pending {
		return result
	}
	f := &s.form
	oneVariable := !slices.ContainsFunc(f.variables, func(v value.Word) bool { return v != f.variables[0] })
	if f.asked() == unequal && !oneVariable && !slices.ContainsFunc(f.nodes, node.isPartial) {
		return pending // nothing follows until more is bound
	}
	result, hasValue := s.weigh()
	if result != pending {
		return result
	}
	if len(f.nodes) > 0 || f.isShift() {
		s.attend(p, onHoles, f.variables)
	} else {
		s.attend(p, onBounds, f.variables)
	}
	if v := s.h.Deref(f.variables[0]); oneVariable && heap.IsVar(v) && s.size(s.h.Attribute(v)) <= fewValues {
		return s.tryValues(v)
	}
	if f.negated && !hasValue {
		return pending
	}
	return pendingIf(s.narrowForm() && (!f.isShift() || s.shareHoles()))
}

// solve deals exactly with a form that is simple enough, and leaves others pending.
func (s *Store) solve() outcome {
	f := &s.form
	addends, asked := f.root.addends, f.asked()
	switch {
	case f.noValue:
		return settledIf(f.negated)
	case len(f.nodes) == 1 && asked == unequal:
		return s.solveDistance()
	case len(f.nodes) > 0:
		return pending
	case len(addends) == 0:
		return settledIf(f.root.constant.enclosure().orders()&asked != 0)
	case len(addends) == 1:
		return s.solveFor(f.root, asked)
	case len(addends) == 2 && asked == equal && f.root.constant.is(0) &&
		addends[0].coefficient.plus(addends[1].coefficient).is(0):
		return settledIf(s.h.Unify(addends[0].variable, addends[1].variable))
	}
	return pending
}

// root returns where a sum of one addend is zero, rounded down, and whether that is exact.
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

// solveFor puts a sum with a sole variable in a relation to zero.
func (s *Store) solveFor(e sum, r relation) outcome {
	v := s.h.Deref(e.soleVariable())
	root, exact := e.root()
	if e.addends[0].coefficient.sign() < 0 {
		r = r.mirrored()
	}
	switch {
	case !exact && (r == equal || r == unequal):
		return settledIf(r == unequal)
	case r == unequal:
		return s.exclude(v, root)
	case r == equal:
		s.h.BindUnchecked(v, s.wordOf(root))
		return settled
	}
	allowed := everything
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
		return settledIf(ok)
	}
	return pending
}

// solveDistance is solve for abs(X + A) #\= B, which queens and timetables rely on.
func (s *Store) solveDistance() outcome {
	f := &s.form
	inner := f.nodes[0].left
	if f.nodes[0].function != symAbs || inner.soleVariable() == value.None ||
		len(f.root.addends) != 1 || f.root.soleVariable() != value.None {
		return pending
	}
	distance, exact := f.root.root()
	if !exact || distance.sign() < 0 {
		return settled
	}
	return min(
		s.solveFor(sum{inner.addends, inner.constant.plus(distance)}, unequal),
		s.solveFor(sum{inner.addends, inner.constant.minus(distance)}, unequal))
}

// tryValues keeps the values of the form's only variable under which it may hold.
func (s *Store) tryValues(v value.Word) outcome {
	result := settled
	var kept []interval
	for _, piece := range s.pieces(s.h.Attribute(v)) {
		for n := piece.low; n <= piece.high; n++ {
			s.form.assumed = point(n)
			if verdict := s.judge(); verdict != failed {
				kept, result = append(kept, point(n)), min(result, verdict)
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
	return f.asked() == equal && len(f.nodes) == 0 && len(addends) == 2 &&
		addends[0].coefficient.bitLen() == 1 && addends[1].coefficient.bitLen() == 1
}

// shareHoles gives each variable of a shift the holes of the other.
func (s *Store) shareHoles() bool {
	root := s.form.root
	for i, from := range root.addends {
		to := root.addends[1-i]
		source, target := s.h.Deref(from.variable), s.h.Deref(to.variable)
		if !heap.IsVar(source) || !heap.IsVar(target) || !s.hasHoles(s.h.Attribute(source)) ||
			s.extent(target).isVast() && !s.mayPush(target) {
			continue
		}
		pieces := s.pieces(s.h.Attribute(source))
		for j, piece := range pieces {
			pieces[j] = piece.times(from.coefficient.enclosure()).plus(root.constant.enclosure()).
				times(to.coefficient.enclosure()).negated()
		}
		if !s.intersect(target, union(pieces)) {
			return false
		}
	}
	return true
}
