package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// These let aggregate_all/3 count the answers of a table without going through them.
var counting = machine.Builtins{
	name("$one_table", 3):   oneTable,
	name("$choices", 1):     choices,
	name("$tally_table", 4): tallyTable,
}

// The answers that are counted.
const (
	onlyTrueOnes = iota // an undefined one is an error
	trueOnes
	undefinedOnes
	bothKinds
)

// predicateOf returns what a goal with arguments calls, or nil.
func predicateOf(m *machine.Machine, goal value.Word) *rule.Predicate {
	if !heap.IsCompound(goal) {
		return nil
	}
	f, _ := m.Parts(goal)
	return m.Context.Unit.Find(m.Pool.Indicator(f))
}

// oneTable is '$one_table'(+Goal, -Call, -Counted): the goal is a tabled call, perhaps inside call_tv/2.
func oneTable(m *machine.Machine, args []value.Word) (bool, error) {
	call, counted := args[0], onlyTrueOnes
	p := predicateOf(m, call)
	if p != nil && p.Origin == rule.Library && p.Indicator == name("call_tv", 2) {
		_, parts := m.Parts(call)
		call = m.Deref(parts[0])
		switch truth := m.Deref(parts[1]); {
		case truth == m.Pool.Atom("true"):
			counted = trueOnes
		case truth == m.Pool.Atom("undefined"):
			counted = undefinedOnes
		case heap.IsVar(truth) && len(m.Vars(nil, call, truth)) > len(m.Vars(nil, call)):
			counted = bothKinds
		default:
			return false, nil
		}
		p = predicateOf(m, call)
	}
	return p != nil && p.Tabled && p.Modes == nil && !m.Context.Store.Active(0) &&
		m.Unify(args[1], call) && m.Unify(args[2], integer(counted)), nil
}

// choices is '$choices'(-Number).
func choices(m *machine.Machine, args []value.Word) (bool, error) {
	return m.Unify(args[0], integer(m.Choices())), nil
}

// tallyTable is '$tally_table'(+Tally, +Choices, +Call, +Counted). It counts the
// current answer of a tabled call and all that are to come, and fails.
func tallyTable(m *machine.Machine, args []value.Word) (bool, error) {
	t, counted := m.Object(args[0]).(*tally), args[3].Int()
	undefined := m.Delays() != t.delays
	if counted != onlyTrueOnes {
		m.SetDelays(t.delays)
	}
	if ok, err := t.admit(m); !ok {
		return false, err
	}
	trues, undefineds := m.SkipAnswers(int(args[1].Int()))
	if undefined {
		undefineds++
	} else {
		trues++
	}
	switch {
	case counted == onlyTrueOnes && undefineds > 0:
		return false, t.undefinedSolution(m, "an answer of "+predicateOf(m, args[2]).String())
	case counted == trueOnes:
		undefineds = 0
	case counted == undefinedOnes:
		trues = 0
	}
	t.number = integer(int(t.number.Int()) + trues + undefineds)
	return false, nil
}
