package machine

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
	"github.com/ddbd/ddbd/wfs"
)

// activation is one independent search: the query itself, the clauses of a tabled subgoal, or a
// resumed suspension. Activations nest on the same stacks. Each starts with a barrier choice point,
// which keeps it from backtracking into the blocked activations below.
type activation struct {
	table   tabling.Table // the table that receives the answers; 0 for the query
	barrier int32         // the index of the barrier choice point
	pending wfs.Delays    // the delay list of the answer that the suspension is consuming
	family  *eval.Family  // the family of table; nil for the query
	blocked *instr        // the tabled call to repeat when the activation continues
}

// activate starts an activation whose answers go to table t.
func (m *Machine) activate(t tabling.Table, family *eval.Family) {
	m.activations = grow.Append(m.activations, activation{table: t, family: family, barrier: int32(len(m.choices))})
	m.pushChoice(barrier, nil)
	m.delays = value.Nil
}

func (m *Machine) active() *activation { return &m.activations[len(m.activations)-1] }

// deactivate ends the innermost activation and restores the state of the activation that it
// interrupted. It returns halt.
func (m *Machine) deactivate() *instr {
	m.returnTo(int(m.active().barrier))
	m.popChoice()
	m.activations = m.activations[:len(m.activations)-1]
	return halt
}

// undefined reports whether the current derivation depends on any delayed literal.
func (m *Machine) undefined() bool { return m.derivationDelays() != 0 }

// derivationDelays returns the delay list of the current derivation in the form that package
// tabling stores.
func (m *Machine) derivationDelays() wfs.Delays {
	if m.delays != value.Nil {
		return m.active().pending.WithUndefined()
	}
	return m.active().pending
}

// activationHeapTop returns the top of the heap when the innermost activation started.
func (m *Machine) activationHeapTop() int { return m.choices[m.active().barrier].mark.Top() }
