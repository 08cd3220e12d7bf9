package machine

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// profileCall counts a call of a program's untabled predicate. It returns where
// the call is to return instead: through a frame that counts its solutions.
func (m *Machine) profileCall(p *procedure, call *instr, parent int32) (*instr, int32) {
	if p.predicate.Origin != rule.User || p.predicate.Tabled {
		return call, parent // the library's time is its caller's
	}
	cost := m.Context.Profile.Of(p.predicate)
	cost.Calls++
	m.Context.Profile.Charge(cost)
	if p.loops && call.procedure != nil && call == m.exits[call.procedure] {
		return call, parent // a loop of last calls must not grow
	}
	if m.exits[p] == nil {
		if m.exits == nil {
			m.exits = map[*procedure]*instr{}
		}
		returned := func(m *Machine, _ []value.Word) (bool, error) {
			cost.Solutions++
			m.chargeClauseOf(m.frames[m.frame].call)
			return true, nil
		}
		m.exits[p] = &instr{procedure: p, next: &instr{op: opBuiltin, builtin: returned, next: &instr{op: opProceed}}}
	}
	return m.exits[p], m.pushFrame(call, parent, 0)
}

// chargeClauseOf gives the time from now on to the predicate that has an instruction, unless that is the library's.
func (m *Machine) chargeClauseOf(in *instr) {
	switch {
	case in.clause == nil:
	case in.clause.Place.Program != "":
		m.Context.Profile.Charge(m.Context.Profile.Of(m.Context.Unit.Find(in.clause.Place.Rule)))
	case in.clause.Place.Rule.Name == "":
		m.Context.Profile.Charge(m.Context.Profile.Of(nil))
	}
}
