package constraint

import (
	"cmp"
	"math/big"
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// search looks depth first for one solution of a group of constraints. It tries
// all of a finite domain, and guesses at the value of any other variable.
type search struct {
	*Store
	open        []value.Word
	constraints []shown
	width       int // how many integers to guess on either side of zero

	// guessed says that finding no solution proves nothing.
	guessed    bool
	hints      []value.Word
	firstError error
}

// choice is a variable with the values that it has yet to be given.
type choice struct {
	mark     heap.Mark
	variable value.Word
	closed   int          // the variables of open before this one need no value
	rest     interval     // of a finite domain
	guesses  []value.Word // of any other
}

// run reports whether it found a solution. It leaves no binding.
func (s *search) run() bool {
	start := s.h.Mark()
	defer s.h.Release(start)
	defer s.h.Undo(start)

	stepsLeft := 10_000 + 4*len(s.open) // they count from the first guess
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
			s.h.Undo(c.mark)
			if w := s.nextValue(c); w == value.None {
				choices = choices[:len(choices)-1]
			} else {
				ok = s.try(c.variable, w)
			}
		}
	}
}

// try takes an error for a failure, since other values may still be a solution.
func (s *search) try(v, w value.Word) bool {
	s.h.Meter.Tick()
	s.h.BindUnchecked(v, w)
	ok, err := s.Wake()
	s.firstError = cmp.Or(s.firstError, err)
	return ok
}

// choose picks the variable with the fewest values among the first that need one.
func (s *search) choose(closed int) (_ choice, ok bool) {
	const window = 256 // keeps a large group from taking quadratic time
	for closed < len(s.open) && !s.needsValue(s.open[closed]) {
		closed++
	}
	if closed == len(s.open) {
		return choice{}, false
	}
	best := s.h.Deref(s.open[closed])
	for _, w := range s.open[closed:min(closed+window, len(s.open))] {
		if w = s.h.Deref(w); s.needsValue(w) && s.size(s.h.Attribute(w)) < s.size(s.h.Attribute(best)) {
			best = w
		}
	}
	c := choice{variable: best, closed: closed, rest: s.extent(best)}
	if !c.rest.isFinite() {
		c.rest, c.guesses = nothing, s.guess(best)
	}
	c.mark = s.h.Mark()
	return c, true
}

func (s *search) needsValue(w value.Word) bool {
	if w = s.h.Deref(w); heap.IsVar(w) {
		for range s.watchers(s.h.Attribute(w) + attrWatchers) {
			return true
		}
	}
	return false
}

func (s *search) nextValue(c *choice) value.Word {
	if len(c.guesses) > 0 {
		w := c.guesses[0]
		c.guesses = c.guesses[1:]
		return w
	}
	if c.rest.isEmpty() {
		return value.None
	}
	n := s.above(s.h.Attribute(c.variable), c.rest.low)
	c.rest.low = n + 1
	return value.Int(n)
}

// guess returns the values of v that are nearest to zero, and then the hints.
func (s *search) guess(v value.Word) (guesses []value.Word) {
	if !s.guessed {
		s.guessed, s.hints = true, s.findHints()
	}
	attr := s.h.Attribute(v)
	bounds := s.bounds(attr)
	up, down := max(0, bounds.low), min(-1, bounds.high)
	for range s.width {
		up, down = s.above(attr, up), s.below(attr, down)
		guesses = append(guesses, s.h.Pool.Int(up), s.h.Pool.Int(down))
		up, down = up+1, down-1
	}
	return slices.DeleteFunc(append(guesses, s.hints...), func(w value.Word) bool { return !s.mayEqual(v, w) })
}

// findHints returns numbers at and around the constants of the constraints,
// which is where a comparison changes from false to true.
func (s *search) findHints() (hints []value.Word) {
	const mostConstraints = 16
	var integers []number
	var floats []float64
	for _, c := range s.constraints[:min(len(s.constraints), mostConstraints)] {
		if c.kind == kindComparison && s.read(c.goal, false) {
			integers = append(integers, s.form.root.constant, s.form.root.constant.negated())
		}
		if c.kind != kindSuspended {
			continue
		}
		_, sides := s.h.Parts(c.goal)
		for _, w := range sides {
			w = s.h.Deref(w)
			if n, ok := s.numberOf(w); ok {
				integers, floats = append(integers, n), append(floats, float64(n.small))
			} else if heap.IsNumber(w) {
				f := float64(s.h.Pool.AtomicTerm(w).(term.Float))
				whole, _ := big.NewFloat(f).Int(nil)
				integers, floats = append(integers, fromBig(whole)), append(floats, f)
			}
		}
	}
	for _, n := range integers {
		hints = append(hints, s.wordOf(n), s.wordOf(n.plus(fromInt(1))), s.wordOf(n.minus(fromInt(1))))
	}
	slices.Sort(floats)
	for i, f := range floats {
		hints = append(hints, s.h.Pool.Float(f), s.h.Pool.Float(f/2+floats[max(i-1, 0)]/2))
	}
	slices.Sort(hints)
	hints = slices.Compact(hints)
	slices.SortFunc(hints, s.h.Compare)
	return hints
}
