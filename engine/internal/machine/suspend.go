package machine

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

// A suspension is the continuation of a tabled call, up to the start of its
// activation, frozen as one row of words:
//
//	the number of frames
//	for each frame, from the bottom up: its call as a site number, its size, its live slots
//	the variables of the tabled call
//	the constraints on all those

// sites numbers the instructions that suspensions go on after.
type sites struct {
	numbers map[*instr]int64
	instrs  []*instr
}

func (s *sites) number(in *instr) int64 {
	n, ok := s.numbers[in]
	if !ok {
		if s.numbers == nil {
			s.numbers = map[*instr]int64{}
		}
		n = int64(len(s.instrs))
		s.numbers[in], s.instrs = n, append(s.instrs, in)
	}
	return n
}

type link struct {
	in    *instr
	frame int32
}

// suspend makes the continuation of a call wait for an incomplete table, and backtracks.
func (m *Machine) suspend(at *instr, t tabling.Table, vars []value.Word) *instr {
	m.links = m.links[:0]
	m.ancestry(at, func(in *instr, frame int32) bool {
		m.links = append(m.links, link{in, frame})
		return true
	})
	if next, diverted := m.divert(at, t); diverted {
		return next
	}
	state := append(m.key[:0], value.Int(int64(len(m.links))))
	for _, l := range slices.Backward(m.links) {
		f := &m.frames[l.frame]
		state = append(state, value.Int(m.sites.number(l.in)), value.Int(int64(f.end-f.base)))
		for slot := range l.in.live.All() {
			state = append(state, m.stack[int(f.base)+slot])
		}
	}
	state = append(state, vars...)
	m.Meter.Spend(len(state))
	constraints, ok, err := m.Context.Constraints(m.activeSince(), state)
	if !ok {
		return m.outcome(false, err, at)
	}
	m.key = append(state, constraints)
	m.row, _ = m.Freeze(m.row[:0], m.key...)
	if err := m.Context.Space.Suspend(t, at.op == opNaf, 0, m.row, m.derivationDelays()); err != nil {
		return m.abandon(at, err)
	}
	return nil
}

// divert deals with the constructs around a call that must wait. A soft
// condition will take its else-branch through naf_tabled. A condition that
// commits starts again on a table of its own. A cut or an aggregate cannot wait.
func (m *Machine) divert(at *instr, t tabling.Table) (next *instr, diverted bool) {
	refuse := func(format string, args ...any) (*instr, bool) {
		m.Context.Space.DependOn(t)
		return m.abandon(at, exception.Unsound(fault.Unstratified, fmt.Sprintf(format, args...))), true
	}
	waiting := m.Context.Space.Family(t).Predicate
	for _, l := range m.links {
		if l.in.cutAhead {
			return refuse("a cut would commit to an answer of %s, which is waiting for this call (%s); use if_/3 instead of the cut",
				waiting, m.Context.Space.Loop(t))
		}
		for s := l.in.scope; s != nil; s = s.outer {
			if s.goal.Kind == rule.Sealed {
				return refuse("%s needs all answers of %s, which is waiting for this call (%s); "+
					"take the aggregate out of the loop, or use a moded table", syntax.Plain(s.goal.Source), waiting, m.Context.Space.Loop(t))
			}
			opened := m.stack[int(m.frames[l.frame].base)+s.opener.slot]
			if s.goal.Kind == rule.Catch || opened == value.None {
				continue
			}
			m.choices[opened.Int()].suspended = true
			if s.goal.Kind == rule.Commit {
				m.awaited = t
				m.cutTo(int(opened.Int()) + 1)
				return nil, true
			}
		}
	}
	return nil, false
}

func (r *runner) Resume(id tabling.Suspension) *tabling.Failure {
	m := r.Machine
	owner, _, state := m.Context.Space.Suspended(id)
	m.activate(owner, r.family)
	m.thawed = m.thawed[:0]
	var call *instr
	var parent int32
	frames, state := state[0].Int(), state[1:]
	m.Meter.Spend(len(state))
	for range frames {
		parent = m.pushFrame(call, parent, int(state[1].Int()))
		m.Meter.Spend(len(m.slots) / wordsPerStep)
		call, state = m.sites.instrs[state[0].Int()], state[2:]
		clear(m.slots)
		for slot := range call.live.All() {
			m.slots[slot], state = m.Thaw(state[0], &m.thawed), state[1:]
		}
	}
	m.args = m.args[:0]
	for _, w := range state {
		m.args = append(m.args, m.Thaw(w, &m.thawed))
	}
	vars, constraints := m.args[:len(state)-1], m.args[len(state)-1]
	if ok, err := m.Context.Post(constraints); !ok {
		m.Context.Space.Starve(id)
		return m.run(m.outcome(false, err, call))
	}
	c := m.pushChoice(moreFeed, call)
	c.rows, c.source, c.cursor = nil, int32(id), uint32(len(vars))
	m.save(vars)
	return m.run(m.nextFed(c))
}

func (m *Machine) nextFed(c *choice) *instr {
	if len(c.rows) == 0 {
		batch := m.Context.Space.Feed(tabling.Suspension(c.source))
		if batch.Count == 0 {
			m.popChoice()
			return nil
		}
		c.rows, c.width, m.active().pending = batch.Rows, int32(len(batch.Rows)/batch.Count), batch.Delays
	}
	row := c.rows[:c.width]
	c.rows = c.rows[c.width:]
	return m.bindAnswer(c.at, m.saved[c.saved:][:c.cursor], row)
}
