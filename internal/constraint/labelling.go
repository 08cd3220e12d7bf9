package constraint

import (
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Strategy says which variable to label next, and with which value. To label a variable is
// to try each value of its domain in turn. A Strategy is a small integer, so a rule can
// pass it as an argument.
type Strategy uint8

// A Strategy combines a way to select the variable, in the bits of selectionMask, an order
// of values, in the bit of orderMask, and a way to branch, in the bits of branchingMask.
const (
	selectLeftmost Strategy = iota
	selectFewestValues
	selectFewestValuesMostConstraints
	selectLeastBound
	selectGreatestBound
	selectionMask Strategy = 7

	orderUp   Strategy = 0
	orderDown Strategy = 8
	orderMask Strategy = 8

	branchStep    Strategy = 0
	branchEnum    Strategy = 16
	branchBisect  Strategy = 32
	branchingMask Strategy = 48
)

// Branching returns the options that say how to branch on a variable: step, enum or bisect,
// and up or down.
func (s Strategy) Branching() (branching, order string) {
	return [...]string{"step", "enum", "bisect"}[s&branchingMask/branchEnum], [...]string{"up", "down"}[s&orderMask/orderDown]
}

// labelingOptions gives, for each option of labeling/2, its Strategy bits and the mask
// of the group of options that it belongs to.
var labelingOptions = map[term.Atom]struct{ choice, mask Strategy }{
	"leftmost": {selectLeftmost, selectionMask},
	"ff":       {selectFewestValues, selectionMask},
	"ffc":      {selectFewestValuesMostConstraints, selectionMask},
	"min":      {selectLeastBound, selectionMask},
	"max":      {selectGreatestBound, selectionMask},
	"up":       {orderUp, orderMask},
	"down":     {orderDown, orderMask},
	"step":     {branchStep, branchingMask},
	"enum":     {branchEnum, branchingMask},
	"bisect":   {branchBisect, branchingMask},
}

// Plan checks the arguments of labeling/2 and returns the Strategy of its options. It
// passes over min(Expr) and max(Expr), which are left to the caller.
func (s *Store) Plan(options, variables value.Word) (Strategy, error) {
	s.begin()
	strategy, err := s.readOptions(options)
	if err != nil {
		return 0, err
	}
	items, ok := s.integerList(variables)
	if !ok {
		return 0, s.takeError()
	}
	for _, w := range items {
		if heap.IsVar(w) && !s.extent(w).isFinite() {
			return 0, exception.Instantiation().Explained(
				"a variable to be labelled has no finite domain; give it one with in/2 or ins/2")
		}
	}
	return strategy, nil
}

func (s *Store) readOptions(options value.Word) (Strategy, error) {
	items, err := s.list(options)
	if err != nil {
		return 0, err
	}
	var strategy, chosen Strategy
	for _, w := range items {
		name, args, _ := term.Callable(s.h.Term(w))
		switch option, known := labelingOptions[name]; {
		case len(args) == 1 && (name == "min" || name == "max"):
		case !known || len(args) > 0:
			return 0, s.unexpected("labeling_option", w)
		case chosen&option.mask == 0:
			strategy |= option.choice
			chosen |= option.mask
		case strategy&option.mask == option.choice:
			return 0, s.unexpected("nonrepeating_labeling_options", s.h.Deref(options))
		default:
			return 0, s.unexpected("consistent_labeling_options", s.h.Deref(options))
		}
	}
	return strategy, nil
}

// Choose returns the variable to label next in a list that Plan has accepted, the value
// to try first, and the suffix of the list that starts at its first unbound variable.
// The variable is value.None if all are bound.
func (s *Store) Choose(strategy Strategy, list value.Word) (variable, first, rest value.Word) {
	for list = s.h.Deref(list); heap.IsCompound(list); {
		s.h.Meter.Tick()
		_, cell := s.h.Parts(list)
		switch w := s.h.Deref(cell[0]); {
		case !heap.IsVar(w):
		case variable == value.None:
			variable = w
			rest = list
		case s.prefers(strategy, s.h.Attribute(w), s.h.Attribute(variable)):
			variable = w
		}
		if variable != value.None && strategy&selectionMask == selectLeftmost {
			break
		}
		list = s.h.Deref(cell[1])
	}
	switch {
	case variable == value.None:
		return value.None, value.None, value.Nil
	case strategy&orderMask == orderDown:
		return variable, value.Int(s.extent(variable).high), rest
	}
	return variable, value.Int(s.extent(variable).low), rest
}

// prefers reports whether the strategy selects the variable with the attribute a over
// the variable with the attribute earlier, which precedes it in the list.
func (s *Store) prefers(strategy Strategy, a, earlier int) bool {
	switch strategy & selectionMask {
	case selectLeastBound:
		return s.bounds(a).low < s.bounds(earlier).low
	case selectGreatestBound:
		return s.bounds(a).high > s.bounds(earlier).high
	case selectFewestValuesMostConstraints:
		if s.size(a) == s.size(earlier) {
			return s.countWatchers(a) > s.countWatchers(earlier)
		}
	}
	return s.size(a) < s.size(earlier)
}

func (s *Store) countWatchers(attr int) (count int) {
	for range s.watchers(attr + attrWatchers) {
		count++
	}
	return count
}
