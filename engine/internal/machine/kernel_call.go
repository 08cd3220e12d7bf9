package machine

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// streamer says how to run one call pattern of an untabled procedure on the join kernel, the faster
// evaluator for rules that join facts. start is nil if the kernel cannot run that pattern; the
// machine then runs it.
type streamer struct {
	pattern []int32
	start   eval.StartStream
}

// mayStream reports whether the join kernel might run an untabled predicate.
func mayStream(p *rule.Predicate) bool {
	if p.Tabled || p.Recursive || p.Origin == rule.Library || p.Origin == rule.Anonymous && p.Owner != nil {
		return false
	}
	reach := p.Reach &^ (rule.ReachesConstraint | rule.ReachesLabelling)
	return p.Datalog || reach != 0 && reach&(rule.ReachesUnknown|rule.ReachesUndefined) == 0
}

// stream offers the call in m.args to the join kernel, and reports whether the kernel took it. A
// call with a compound built on the heap, or with a constrained variable, is never offered.
func (m *Machine) stream(p *procedure, call *instr, parent int32) (next *instr, taken bool) {
	vars := m.row[:0]
	m.key = m.key[:0]
	m.pattern = m.pattern[:0]
	for _, arg := range m.args {
		place := eval.GroundKey
		arg = m.Deref(arg)
		switch {
		case arg.Tag() == value.TagStruct || heap.IsVar(arg) && m.Attribute(arg) != 0:
			return nil, false
		case !heap.IsVar(arg):
			m.key = append(m.key, arg)
		default:
			place = slices.Index(vars, arg)
			if place < 0 {
				place = len(vars)
				vars = append(vars, arg)
			}
		}
		m.pattern = append(m.pattern, int32(place))
	}
	m.row = vars
	start := m.streamerFor(p, len(vars))
	if start == nil {
		return nil, false
	}
	m.Meter.Tick()
	m.setFrame(parent)
	c := m.pushChoice(moreStreamed, call)
	c.extra = start(m.key)
	m.save(vars)
	return m.nextStreamed(c), true
}

// streamerFor returns the kernel's entry point for p and the call pattern in m.pattern, or nil. It
// asks the Dispatcher, which chooses between the kernel and the machine, only once for each
// pattern.
func (m *Machine) streamerFor(p *procedure, vars int) eval.StartStream {
	for _, s := range m.streamers[p] {
		if slices.Equal(s.pattern, m.pattern) {
			return s.start
		}
	}
	s := streamer{pattern: slices.Clone(m.pattern)}
	s.start = m.Context.Dispatcher.Untabled(eval.CallPattern{Predicate: p.predicate, Places: s.pattern, Vars: vars})
	if m.streamers == nil {
		m.streamers = map[*procedure][]streamer{}
	}
	m.streamers[p] = append(m.streamers[p], s)
	return s.start
}

// nextStreamed tries the next solution of a moreStreamed choice point.
func (m *Machine) nextStreamed(c *choice) *instr {
	stream := c.extra.(eval.Stream)
	call := c.at
	row, ok, err := stream.Next()
	c = &m.choices[len(m.choices)-1] // Next may have evaluated tables on this Machine, and moved the stack
	vars := m.saved[c.saved:][:len(row)]
	if !ok || stream.Ended() {
		m.popChoice()
	}
	if !ok {
		return m.outcome(false, err, call)
	}
	return m.bindAnswer(call, vars, row)
}
