package constraint

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// search looks depth first for one solution of a group of constraints. It tries every
// value of a finite domain, and only some guesses for any other variable.
type search struct {
	store       *Store
	open        []value.Word // the variables to assign
	constraints []pendingGoal
	width       int // how many integers to guess on either side of zero

	// guessed is set once a variable has been given guesses. Finding no solution then
	// proves nothing.
	guessed    bool
	hints      []value.Word // extra guesses, near the constants in the constraints
	firstError error        // the first error that a tried value raised
}

// choice is a choice point: a variable and the values that remain to be tried.
type choice struct {
	mark     heap.Mark
	variable value.Word
	closed   int          // the variables in search.open[:closed] need no value
	rest     interval     // the untried part of a finite domain
	guesses  []value.Word // the untried guesses, if the domain is not finite
}

// run reports whether it found a solution. It leaves no binding.
func (s *search) run() bool {
	start := s.store.h.Mark()
	defer s.store.h.Release(start)
	defer s.store.h.Undo(start)

	stepsLeft := 10_000 + 4*len(s.open) // steps are counted only after the first guess
	var choices []choice
	for closed := 0; ; closed = choices[len(choices)-1].closed {
		next, ok := s.choose(closed)
		if !ok {
			return true
		}
		choices = append(choices, next)
		for ok = false; !ok; {
			if s.guessed {
				stepsLeft--
			}
			if len(choices) == 0 || stepsLeft < 0 {
				return false
			}
			c := &choices[len(choices)-1]
			s.store.h.Undo(c.mark)
			if w := s.nextValue(c); w == value.None {
				choices = choices[:len(choices)-1]
			} else {
				ok = s.try(c.variable, w)
			}
		}
	}
}

// try binds v to w and propagates. It records an error and treats it as a failure,
// since another value may still give a solution.
func (s *search) try(v, w value.Word) bool {
	s.store.h.Meter.Tick()
	s.store.h.BindUnchecked(v, w)
	ok, err := s.store.Wake()
	s.firstError = cmp.Or(s.firstError, err)
	return ok
}

// choose returns a choice point for the variable with the fewest values, among a window
// of s.open that starts at the first variable that needs a value. It reports false if
// no variable needs one.
func (s *search) choose(closed int) (_ choice, ok bool) {
	const window = 256 // keeps a large group from taking quadratic time
	for closed < len(s.open) && !s.needsValue(s.open[closed]) {
		closed++
	}
	if closed == len(s.open) {
		return choice{}, false
	}
	best := s.store.h.Deref(s.open[closed])
	for _, w := range s.open[closed:min(closed+window, len(s.open))] {
		w = s.store.h.Deref(w)
		if s.needsValue(w) && s.store.size(s.store.h.Attribute(w)) < s.store.size(s.store.h.Attribute(best)) {
			best = w
		}
	}
	c := choice{variable: best, closed: closed, rest: s.store.extent(best)}
	if !c.rest.isFinite() {
		c.rest = emptyInterval
		c.guesses = s.store.ordersFor(best)
		if c.guesses == nil {
			c.guesses = s.guess(best)
		}
	}
	c.mark = s.store.h.Mark()
	return c, true
}

// needsValue reports whether w is an unbound variable with a live propagator.
func (s *search) needsValue(w value.Word) bool {
	w = s.store.h.Deref(w)
	if heap.IsVar(w) {
		for range s.store.watchers(s.store.h.Attribute(w) + attrWatchers) {
			return true
		}
	}
	return false
}

// nextValue removes and returns the next value to try, or value.None.
func (s *search) nextValue(c *choice) value.Word {
	if len(c.guesses) > 0 {
		w := c.guesses[0]
		c.guesses = c.guesses[1:]
		return w
	}
	if c.rest.isEmpty() {
		return value.None
	}
	n := s.store.above(s.store.h.Attribute(c.variable), c.rest.low)
	c.rest.low = n + 1
	return value.Int(n)
}

// guess returns the values of v that are nearest to zero, and then the hints.
func (s *search) guess(v value.Word) (guesses []value.Word) {
	if !s.guessed {
		s.guessed = true
		s.hints = s.findHints()
	}
	attr := s.store.h.Attribute(v)
	bounds := s.store.bounds(attr)
	up, down := max(0, bounds.low), min(-1, bounds.high)
	for range s.width {
		up, down = s.store.above(attr, up), s.store.below(attr, down)
		guesses = append(guesses, s.store.h.Pool.Int(up), s.store.h.Pool.Int(down))
		up, down = up+1, down-1
	}
	return slices.DeleteFunc(append(guesses, s.hints...), func(w value.Word) bool { return !s.store.mayEqual(v, w) })
}

// findHints returns numbers at and around the constants of the constraints,
// which is where a comparison changes from false to true.
func (s *search) findHints() (hints []value.Word) {
	const maxConstraints = 16
	var integers []number
	var floats []float64
	for _, c := range s.constraints[:min(len(s.constraints), maxConstraints)] {
		if c.kind == kindComparison && s.store.read(c.goal, false) {
			integers = append(integers, s.store.form.root.constant, s.store.form.root.constant.negated())
		}
		if c.kind == kindFormula {
			integers = append(integers, s.integersIn(c.goal)...)
		}
		if c.kind != kindSuspended {
			continue
		}
		_, sides := s.store.h.Parts(c.goal)
		for _, w := range sides {
			w = s.store.h.Deref(w)
			if n, ok := s.store.numberOf(w); ok {
				integers = append(integers, n)
				floats = append(floats, float64(n.small))
			} else if heap.IsNumber(w) {
				f := float64(s.store.h.Pool.AtomicTerm(w).(term.Float))
				whole, _ := big.NewFloat(f).Int(nil)
				integers = append(integers, fromBig(whole))
				floats = append(floats, f)
			}
		}
	}
	for _, n := range integers {
		hints = append(hints, s.store.wordOf(n), s.store.wordOf(n.plus(fromInt(1))), s.store.wordOf(n.minus(fromInt(1))))
	}
	slices.Sort(floats)
	for i, f := range floats {
		hints = append(hints, s.store.h.Pool.Float(f), s.store.h.Pool.Float(f/2+floats[max(i-1, 0)]/2))
	}
	slices.Sort(hints)
	hints = slices.Compact(hints)
	slices.SortFunc(hints, s.store.h.Compare)
	return hints
}

// integersIn returns the first few integers that are written in a term.
func (s *search) integersIn(w value.Word) (integers []number) {
	const maxIntegers = 64
	for todo := []value.Word{w}; len(todo) > 0 && len(integers) < maxIntegers; {
		s.store.h.Meter.Tick()
		w = s.store.h.Deref(todo[len(todo)-1])
		todo = todo[:len(todo)-1]
		if n, ok := s.store.numberOf(w); ok {
			integers = append(integers, n)
		} else if heap.IsCompound(w) {
			_, args := s.store.h.Parts(w)
			todo = append(todo, args...)
		}
	}
	return integers
}
