package machine

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// streamer starts the calls of a procedure that have one pattern. start is nil
// if they are left to resolution.
type streamer struct {
	pattern []int32
	start   eval.StartStream
}

// mayStream reports whether the join kernel might run an untabled predicate.
func mayStream(p *rule.Predicate) bool {
	return !p.Tabled && !p.Recursive && p.Reach == rule.ReachesFacts && p.Origin != rule.Library
}

// stream hands the call in m.args to the join kernel, if that takes it.
func (m *Machine) stream(p *procedure, call *instr, parent int32) (next *instr, taken bool) {
	vars := m.row[:0]
	m.key, m.pattern = m.key[:0], m.pattern[:0]
	for _, arg := range m.args {
		place := eval.GroundKey
		switch arg = m.Deref(arg); {
		case arg.Tag() == value.TagStruct || heap.IsVar(arg) && m.Attribute(arg) != 0:
			return nil, false
		case !heap.IsVar(arg):
			m.key = append(m.key, arg)
		default:
			if place = slices.Index(vars, arg); place < 0 {
				place, vars = len(vars), append(vars, arg)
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

func (m *Machine) nextStreamed(c *choice) *instr {
	stream, call := c.extra.(eval.Stream), c.at
	row, ok, err := stream.Next()
	vars := m.saved[c.saved:][:len(row)]
	if !ok || stream.Ended() {
		m.popChoice()
	}
	if !ok {
		return m.outcome(false, err, call)
	}
	return m.bindAnswer(call, vars, row)
}
