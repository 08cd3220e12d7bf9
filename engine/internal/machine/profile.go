package machine

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// profileCall counts a call of a program's untabled predicate, and starts charging time to it. It
// returns the return address and frame to use instead of call and parent. They lead through an
// extra frame that counts the predicate's solutions.
func (m *Machine) profileCall(p *procedure, call *instr, parent int32) (*instr, int32) {
	if p.predicate.Origin != rule.User || p.predicate.Tabled {
		return call, parent // time in the library is charged to its caller
	}
	cost := m.Context.Profile.Of(p.predicate)
	cost.Calls++
	m.Context.Profile.Charge(cost)
	if p.mayLoop && call.procedure != nil && call == m.profileExits[call.procedure] {
		return call, parent // a tail-recursive loop must not gain a frame on each iteration
	}
	if m.profileExits[p] == nil {
		if m.profileExits == nil {
			m.profileExits = map[*procedure]*instr{}
		}
		returned := func(m *Machine, _ []value.Word) (bool, error) {
			cost.Solutions++
			m.chargeClauseOf(m.frames[m.frame].call)
			return true, nil
		}
		m.profileExits[p] = &instr{procedure: p, next: &instr{op: opBuiltin, builtin: returned, next: &instr{op: opProceed}}}
	}
	return m.profileExits[p], m.pushFrame(call, parent, 0)
}

// chargeClauseOf starts charging time to the predicate or query whose clause contains in. It does
// nothing for a clause of the library.
func (m *Machine) chargeClauseOf(in *instr) {
	switch {
	case in.clause == nil:
	case in.clause.Place.Program != "":
		m.Context.Profile.Charge(m.Context.Profile.Of(m.Context.Unit.Find(in.clause.Place.Rule)))
	case in.clause.Place.Rule.Name == "":
		m.Context.Profile.Charge(m.Context.Profile.Of(nil))
	}
}
