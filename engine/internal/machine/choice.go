package machine

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

type choiceKind uint8

const (
	barrier     choiceKind = iota // the start of an activation
	alternative                   // the instruction at
	moreClauses
	moreFacts
	moreAnswers  // of a complete table
	moreFeed     // for a resumed suspension
	moreStreamed // by the join kernel
	retry        // of a built-in
	condition    // the else-branch
	catchPoint
)

// choice is a point to backtrack to.
type choice struct {
	kind choiceKind
	// What the solutions of a condition have been so far.
	sawTrue, sawUndefined, suspended bool

	frame, frames  int32 // the frame to go on in, and how many to keep
	saved, objects int32 // the lengths of those stacks before it
	mark           heap.Mark
	delays         value.Word
	at             *instr

	clauses []*clause
	// rows is the facts or answers at hand, and cursor says where more are.
	rows   []value.Word
	cursor uint32
	width  int32        // of a row that is fed
	source int32        // the table or suspension
	bound  rows.Columns // of a lookup
	// extra is the eval.Reader, the *eval.Family, the eval.Stream, the function to retry, or a
	// condition's first undefined solution.
	extra any
}

// pushChoice returns the new choice, valid until the next is pushed.
func (m *Machine) pushChoice(kind choiceKind, at *instr) *choice {
	frames := m.frame + 1
	if n := len(m.choices); n > 0 {
		frames = max(frames, m.choices[n-1].frames)
	}
	m.choices = grow.By(m.choices, 1)
	c := &m.choices[len(m.choices)-1]
	c.kind, c.at, c.frame, c.frames, c.delays = kind, at, m.frame, frames, m.delays
	c.saved, c.objects, c.mark = int32(len(m.saved)), int32(len(m.objects)), m.Mark()
	return c
}

// save keeps words for as long as the newest choice.
func (m *Machine) save(words []value.Word) {
	end := len(m.saved)
	m.saved = grow.By(m.saved, len(words))
	for i, w := range words {
		m.saved[end+i] = w
	}
}

// cutTo discards choice i and the newer ones.
func (m *Machine) cutTo(i int) {
	if i < len(m.choices) {
		c := &m.choices[i]
		m.Release(c.mark)
		m.choices, m.saved = m.choices[:i], m.saved[:c.saved]
	}
}

func (m *Machine) popChoice() { m.cutTo(len(m.choices) - 1) }

// returnTo restores the state of choice i, and discards the newer ones.
func (m *Machine) returnTo(i int) *choice {
	m.cutTo(i + 1)
	c := &m.choices[i]
	m.Undo(c.mark)
	m.setFrame(c.frame)
	m.delays = c.delays
	if len(m.objects) > int(c.objects) {
		m.dropObjects(int(c.objects))
	}
	return c
}

func (m *Machine) backtrack() *instr {
	m.Meter.Tick()
	switch c := m.returnTo(len(m.choices) - 1); c.kind {
	case barrier:
		return m.deactivate()
	case alternative:
		m.popChoice()
		return c.at
	case moreClauses:
		return m.nextClause(c)
	case moreFacts:
		return m.nextFact(c)
	case moreAnswers:
		return m.nextAnswer(c)
	case moreFeed:
		return m.nextFed(c)
	case moreStreamed:
		return m.nextStreamed(c)
	case retry:
		return m.retryBuiltin(c)
	case condition:
		return m.otherwise(c)
	}
	m.popChoice()
	return nil
}
