package machine

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// tableKey finds the family of the call in m.args: the tables with the same predicate and call
// pattern. It leaves in m.key the key that selects the call's table within the family. It also
// returns the variables that an answer binds, valid until the next Freeze.
//
// A call is normally tabled without its constraints, which filter the answers afterwards. They
// become part of the key if the rules are sensitive to them, or if the call only asks whether an
// answer exists, and so gets no bindings to filter. A call and its negation therefore agree.
func (m *Machine) tableKey(in *instr) (*eval.Family, []value.Word, error) {
	pattern := eval.CallPattern{Predicate: in.goal.Predicate, Places: m.pattern[:0]}
	var vars []value.Word
	m.builtinCall = in // lets a limit error name the call whose arguments were too large
	m.row, vars = m.Freeze(m.row[:0], m.args...)
	m.builtinCall = nil
	pattern.Vars = len(vars)
	pattern.Exists = in.op != opTable && len(vars) > 0
	m.key = m.key[:0]
	for _, w := range m.row {
		place := int32(eval.GroundKey)
		switch {
		case w.Tag() == value.TagVar:
			pattern.Places = append(pattern.Places, int32(w.Payload()))
			continue
		case w.Open():
			place = eval.OpenKey
		}
		pattern.Places = append(pattern.Places, place)
		m.key = append(m.key, w)
	}
	m.pattern = pattern.Places
	mayBeConstrained := len(vars) > 0 && m.Context.Store.Active(0)
	if mayBeConstrained && (pattern.Exists || analysis.ConstraintSensitive(pattern.Predicate, pattern.GroundColumns())) {
		if constraints := m.keyConstraints(); len(constraints) > 0 && !m.onlyCombinesResults(&pattern, constraints) {
			if err := m.checkKeyGrowth(&pattern, len(constraints)); err != nil {
				return nil, nil, err
			}
			m.row, vars = m.Freeze(m.row[:0], append(m.args, m.List(constraints, value.Nil))...)
			m.key = append(m.key, m.row[len(m.args)])
			pattern.Vars = len(vars)
			pattern.Constrained = true
		}
	}
	return m.Context.Family(pattern), vars[:pattern.Reported()], nil
}

// keyConstraints returns the constraints on the call in m.args. It leaves out each comparison that
// a variable from outside the call can always satisfy, such as F #= F1 + F2 for a call with F1.
// Otherwise every path through a recursion could have keys of its own, and share no table.
func (m *Machine) keyConstraints() []value.Word {
	goals := m.Context.Store.Residual(m.args...)
	inCall := m.Vars(nil, m.args...)
	uses := map[value.Word]int{}
	for _, v := range inCall {
		uses[v]++
	}
	for _, goal := range goals {
		m.countUses(uses, goal, 1)
	}
	isSlack := func(v value.Word) bool { return uses[v] == 1 }
	count := len(goals)
	// The constraints that are furthest from the call come last, and dropping one may free another.
	for i, goal := range slices.Backward(goals) {
		if m.hasSlack(goal, isSlack) {
			m.countUses(uses, goal, -1)
			goals[i] = value.None
		}
	}
	goals = slices.DeleteFunc(goals, func(goal value.Word) bool { return goal == value.None })
	if len(goals) == count {
		return goals
	}
	// A comparison that was left out also said that its variables are integers.
	for _, v := range m.Vars(nil, append(inCall, goals...)...) {
		if m.Context.Store.IsIntegerVar(v) {
			goals = append(goals, m.Make("in", v, m.Make("..", m.Pool.Atom("inf"), m.Pool.Atom("sup"))))
		}
	}
	return goals
}

// countUses adds step to the count of a variable for each of its occurrences in a term.
func (m *Machine) countUses(uses map[value.Word]int, root value.Word, step int) {
	for todo := []value.Word{root}; len(todo) > 0; {
		m.Meter.Tick()
		w := m.Deref(todo[len(todo)-1])
		todo = todo[:len(todo)-1]
		if heap.IsVar(w) {
			uses[w] += step
		} else if w.Tag() == value.TagStruct {
			_, args := m.Parts(w)
			todo = append(todo, args...)
		}
	}
}

// hasSlack reports whether a constraint compares two polynomials, one of whose terms is just a
// variable for which isSlack holds.
func (m *Machine) hasSlack(constraint value.Word, isSlack func(value.Word) bool) (found bool) {
	comparison, sides := m.Parts(constraint)
	if !slices.Contains([]string{"#=", `#\=`, "#<", "#=<", "#>", "#>="}, m.Pool.Text(comparison.Name())) {
		return false
	}
	terms := slices.Clone(sides)
	var factors []value.Word
	for len(terms)+len(factors) > 0 {
		m.Meter.Tick()
		pending, isTerm := &factors, len(terms) > 0
		if isTerm {
			pending = &terms
		}
		w := m.Deref((*pending)[0])
		*pending = (*pending)[1:]
		if !heap.IsCompound(w) {
			found = found || isTerm && heap.IsVar(w) && isSlack(w)
			continue
		}
		switch operator, args := m.Parts(w); m.Pool.Text(operator.Name()) {
		case "+", "-":
			*pending = append(*pending, args...)
		case "*":
			factors = append(factors, args...)
		default:
			return false // a division, for one, also constrains its divisor
		}
	}
	return found
}

// onlyCombinesResults reports whether the call in m.args is a step of a recursion that relates its
// result to other variables, and that commits only to its base cases. Such constraints differ on
// every path, and could only drive the recursion past a base case, so they are left to filter.
func (m *Machine) onlyCombinesResults(pattern *eval.CallPattern, constraints []value.Word) bool {
	return !pattern.Exists && m.isRecursiveCall(pattern) && len(m.Vars(nil, slices.Concat(m.args, constraints)...)) > pattern.Vars &&
		!analysis.SensitiveBeyondBaseCases(pattern.Predicate, pattern.GroundColumns())
}

// isRecursiveCall reports whether a call belongs to the same recursion as the table being filled.
func (m *Machine) isRecursiveCall(pattern *eval.CallPattern) bool {
	caller := m.active().family
	return caller != nil && caller.Pattern.Predicate.Component == pattern.Predicate.Component
}

// checkKeyGrowth stops a recursion that adds to the constraints at each call, since its keys would
// never repeat. count is the number of constraints in the key of the next call.
func (m *Machine) checkKeyGrowth(pattern *eval.CallPattern, count int) error {
	const maxConstraints = 512
	if count <= maxConstraints || !m.isRecursiveCall(pattern) || !m.active().family.Pattern.Constrained {
		return nil
	}
	key := m.Context.Space.Key(m.active().table)
	if inherited, _ := m.Items(nil, m.Thaw(key[len(key)-1], new([]value.Word))); count <= len(inherited) {
		return nil
	}
	return exception.Unsound(fault.Floundering, fmt.Sprintf(
		"%s negates or commits on constrained variables, and its recursion keeps adding constraints to them; "+
			"give them values before the recursive call, for example with label/1", pattern.Predicate.Describe()))
}
