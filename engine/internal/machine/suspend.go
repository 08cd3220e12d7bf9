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

// A suspension is the continuation of a tabled call, back to the start of its activation (the
// search that fills the caller's table). It is frozen as one row of words:
//
//	the number of frames
//	for each frame, oldest first: the site number of its pending call, its size, its live slots
//	the variables of the tabled call
//	the list of the constraints on all the terms above

// sites numbers the call instructions at which suspensions resume, because a frozen row cannot hold
// a pointer.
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
		s.numbers[in] = n
		s.instrs = append(s.instrs, in)
	}
	return n
}

// callSite is a pending call and the frame in which it was made.
type callSite struct {
	in    *instr
	frame int32
}

// suspend saves the continuation of the call at, to be resumed with the answers of the incomplete
// table t, and backtracks. vars is the variables that those answers bind.
func (m *Machine) suspend(at *instr, t tabling.Table, vars []value.Word) *instr {
	m.callSites = m.callSites[:0]
	m.walkCalls(at, func(in *instr, frame int32) bool {
		m.callSites = append(m.callSites, callSite{in, frame})
		return true
	})
	if next, handled := m.checkEnclosing(at, t); handled {
		return next
	}
	state := append(m.key[:0], value.Int(int64(len(m.callSites))))
	for _, l := range slices.Backward(m.callSites) {
		f := &m.frames[l.frame]
		state = append(state, value.Int(m.sites.number(l.in)), value.Int(int64(f.end-f.base)))
		for slot := range l.in.live.All() {
			state = append(state, m.stack[int(f.base)+slot])
		}
	}
	state = append(state, vars...)
	m.Meter.Spend(len(state))
	constraints, ok, err := m.Context.Constraints(m.activationHeapTop(), state)
	if !ok {
		return m.outcome(false, err, at)
	}
	m.key = append(state, constraints)
	m.row, _ = m.Freeze(m.row[:0], m.key...)
	if err := m.Context.Space.Suspend(t, at.op == opNaf, 0, m.row, m.derivationDelays()); err != nil {
		return m.throwUncatchable(at, err)
	}
	return nil
}

// checkEnclosing handles the constructs that enclose a call which must wait for table t. It reports
// true, with the next instruction, if the call must not be suspended.
//
// A *-> lets the call suspend, and will decide its else-branch by tabled negation. A -> abandons
// its condition, to run it again through a table of its own. A cut or an aggregate cannot wait, so
// it raises an unstratified error.
func (m *Machine) checkEnclosing(at *instr, t tabling.Table) (next *instr, handled bool) {
	refuse := func(format string, args ...any) (*instr, bool) {
		m.Context.Space.DependOn(t)
		return m.throwUncatchable(at, exception.Unsound(fault.Unstratified, fmt.Sprintf(format, args...))), true
	}
	waiting := m.Context.Space.Family(t).Predicate
	for _, l := range m.callSites {
		if l.in.cutAhead {
			return refuse("a cut would commit to an answer of %s, which is waiting for this call (%s); use if_/3 instead of the cut",
				waiting, m.Context.Space.Loop(t))
		}
		for s := l.in.scope; s != nil; s = s.outer {
			if s.goal.Kind == rule.Sealed {
				return refuse("%s needs all answers of %s, which is waiting for this call (%s); "+
					"take the aggregate out of the loop, or use a moded table", syntax.Unquoted(s.goal.Source), waiting, m.Context.Space.Loop(t))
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

// Resume rebuilds the frames of a suspension, and runs its continuation once for each new answer.
func (r *runner) Resume(id tabling.Suspension) *tabling.Failure {
	m := r.machine
	owner, _, state := m.Context.Space.Suspended(id)
	m.activate(owner, r.family)
	m.thawed = m.thawed[:0]
	var call *instr
	var parent int32
	frames := state[0].Int()
	state = state[1:]
	m.Meter.Spend(len(state))
	for range frames {
		parent = m.pushFrame(call, parent, int(state[1].Int()))
		m.Meter.Spend(len(m.slots) / wordsPerStep)
		call = m.sites.instrs[state[0].Int()]
		state = state[2:]
		clear(m.slots)
		for slot := range call.live.All() {
			m.slots[slot] = m.Thaw(state[0], &m.thawed)
			state = state[1:]
		}
	}
	m.args = m.args[:0]
	for _, w := range state {
		m.args = append(m.args, m.Thaw(w, &m.thawed))
	}
	vars := m.args[:len(state)-1]
	constraints := m.args[len(state)-1]
	if ok, err := m.Context.Post(constraints); !ok {
		m.Context.Space.Starve(id)
		return m.run(m.outcome(false, err, call))
	}
	c := m.pushChoice(moreFeed, call)
	c.rows = nil
	c.source = int32(id)
	c.cursor = uint32(len(vars))
	m.save(vars)
	return m.run(m.nextFed(c))
}

// nextFed continues a resumed suspension with the next answer of the table that it waits for.
func (m *Machine) nextFed(c *choice) *instr {
	if len(c.rows) == 0 {
		batch := m.Context.Space.Feed(tabling.Suspension(c.source))
		if batch.Count == 0 {
			m.popChoice()
			return nil
		}
		c.rows = batch.Rows
		c.width = int32(len(batch.Rows) / batch.Count)
		m.active().pending = batch.Delays
	}
	row := c.rows[:c.width]
	c.rows = c.rows[c.width:]
	return m.bindAnswer(c.at, m.saved[c.saved:][:c.cursor], row)
}
