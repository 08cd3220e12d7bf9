package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// counting holds the helpers with which aggregate_all/3 counts the answers of a table without
// enumerating them.
var counting = machine.Builtins{
	name("$single_tabled_call", 3): singleTabledCall,
	name("$choices", 1):            choices,
	name("$count_table", 4):        countTable,
}

// These constants say which answers are counted. They are the values of the argument Counted.
const (
	countStrict    = iota // true answers; an undefined answer is an error
	countTrue             // true answers, for call_tv(Goal, true)
	countUndefined        // undefined answers, for call_tv(Goal, undefined)
	countBoth             // all answers, for call_tv(Goal, _)
)

// predicateOf returns the predicate that a compound goal calls. It returns nil for any other term.
func predicateOf(m *machine.Machine, goal value.Word) *rule.Predicate {
	if !heap.IsCompound(goal) {
		return nil
	}
	f, _ := m.Parts(goal)
	return m.Context.Unit.Find(m.Pool.Indicator(f))
}

// singleTabledCall is '$single_tabled_call'(+Goal, -Call, -Counted). It succeeds if Goal is one
// call to a tabled predicate that aggregates no argument, perhaps inside call_tv/2, and no
// constraints are active.
func singleTabledCall(m *machine.Machine, args []value.Word) (bool, error) {
	call := args[0]
	counted := countStrict
	p := predicateOf(m, call)
	if p != nil && p.Origin == rule.Library && p.Indicator == name("call_tv", 2) {
		_, parts := m.Parts(call)
		call = m.Deref(parts[0])
		switch truth := m.Deref(parts[1]); {
		case truth == m.Pool.Atom("true"):
			counted = countTrue
		case truth == m.Pool.Atom("undefined"):
			counted = countUndefined
		case heap.IsVar(truth) && len(m.Vars(nil, call, truth)) > len(m.Vars(nil, call)):
			// The truth value is a variable that does not occur in the call.
			counted = countBoth
		default:
			return false, nil
		}
		p = predicateOf(m, call)
	}
	if p == nil || !p.Tabled || p.Modes != nil || m.Context.Store.Active(0) {
		return false, nil
	}
	if counted >= countUndefined && !hasGroundAnswers(m, p, call) {
		return false, nil // true answers may between them cover an undefined one
	}
	return m.Unify(args[1], call) && m.Unify(args[2], integer(counted)), nil
}

// choices is '$choices'(-Number), the current number of choice points.
func choices(m *machine.Machine, args []value.Word) (bool, error) {
	return m.Unify(args[0], integer(m.Choices())), nil
}

// countTable is '$count_table'(+Accumulator, +Choices, +Call, +Counted). It counts the current
// answer of a tabled call and skips and counts the remaining answers, and then fails. Choices is
// the result of '$choices' before the call.
func countTable(m *machine.Machine, args []value.Word) (bool, error) {
	acc := m.Object(args[0]).(*accumulator)
	counted := args[3].Int()
	undefined := m.Delays() != acc.bag.delays
	if counted != countStrict {
		m.SetDelays(acc.bag.delays)
	}
	if ok, err := acc.bag.checkSolution(m); !ok {
		return false, err
	}
	trues, undefineds := m.SkipAnswers(int(args[1].Int()))
	if undefined {
		undefineds++
	} else {
		trues++
	}
	switch {
	case counted == countStrict && undefineds > 0:
		return false, acc.bag.undefinedSolution(m, "an answer of "+predicateOf(m, args[2]).String())
	case counted == countTrue:
		undefineds = 0
	case counted == countUndefined:
		trues = 0
	}
	acc.total.count += trues + undefineds
	return false, nil
}
