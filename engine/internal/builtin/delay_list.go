package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/value"
)

// delays is '$delays'(-Delays). It returns the current delay list: the undefined literals that the
// derivation so far depends on.
func delays(m *machine.Machine, args []value.Word) (bool, error) {
	return m.Unify(args[0], m.Delays()), nil
}

// takeDelays is '$take_delays'(+Delays, -Literals). It resets the delay list to Delays, a result of
// '$delays', and returns the literals that this removes.
func takeDelays(m *machine.Machine, args []value.Word) (bool, error) {
	literals := m.DelaysSince(args[0])
	m.SetDelays(args[0])
	return m.Unify(args[1], literals), nil
}

// delay is '$delay'(+Literals). It adds the literals to the delay list.
func delay(m *machine.Machine, args []value.Word) (bool, error) {
	m.Delay(args[0])
	return true, nil
}

// truth is '$truth'(+Delays, ?Truth, +IfTrue, +IfUndefined). Truth is IfUndefined if any literal
// has been delayed since '$delays' returned Delays, and otherwise IfTrue. The delay list is reset
// to Delays.
func truth(m *machine.Machine, args []value.Word) (bool, error) {
	truth := args[2]
	if m.Delays() != args[0] {
		truth = args[3]
	}
	m.SetDelays(args[0])
	return m.Unify(args[1], truth), nil
}
