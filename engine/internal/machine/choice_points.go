package machine

import (
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

type choiceKind uint8

const (
	barrier      choiceKind = iota // the start of an activation
	alternative                    // another branch, which starts at choice.at
	moreClauses                    // the remaining clauses of a call
	moreFacts                      // the remaining facts of a lookup
	moreAnswers                    // the remaining answers of a complete table
	moreFeed                       // the remaining answers for a resumed suspension
	moreStreamed                   // the remaining solutions from the join kernel
	retry                          // another solution of a built-in
	condition                      // the else-branch of a conditional
	catchPoint                     // the state that a catch/3 restores; it has no alternative
)

// choice is a choice point: a state to backtrack to, and the alternatives to try from there.
// Entries of the stack are reused without being cleared, so whoever pushes a choice point must
// set every field that its kind reads.
type choice struct {
	kind choiceKind
	// For a condition, these record whether it has had a true solution, has had an undefined
	// solution, and has met an incomplete table. For moreAnswers, sawUndefined says that the
	// answers in rows are undefined.
	sawTrue, sawUndefined, suspended bool

	frame          int32 // the frame to continue in
	frames         int32 // the number of frames that must not be overwritten
	saved, objects int32 // the lengths of Machine.saved and Machine.objects at the push
	mark           heap.Mark
	delays         value.Word
	at             *instr // the instruction that is retried or, for an alternative, jumped to

	clauses []*clause // the clauses not yet tried
	// rows holds the facts or answers that have been fetched but not yet tried, and cursor says
	// where to fetch more. For moreFeed, cursor is instead the number of saved variables.
	rows   []value.Word
	cursor uint32
	width  int32        // for moreFeed, the number of words in a row
	source int32        // the tabling.Table or tabling.Suspension that supplies the rows
	bound  rows.Columns // for moreFacts, the columns that the index has already matched
	// extra depends on the kind: an eval.Reader for moreFacts, an *eval.Family for moreAnswers,
	// an eval.Stream for moreStreamed, the function to call for retry, and for a condition the
	// *heap.Record of its first undefined solution or its *coverage, if any.
	extra any
}

// pushChoice pushes a choice point that records the current state. The pointer that it returns is
// valid until the next push, even if the choice point is popped first.
func (m *Machine) pushChoice(kind choiceKind, at *instr) *choice {
	frames := m.frame + 1
	if n := len(m.choices); n > 0 {
		frames = max(frames, m.choices[n-1].frames)
	}
	m.choices = grow.By(m.choices, 1)
	c := &m.choices[len(m.choices)-1]
	c.kind = kind
	c.at = at
	c.frame = m.frame
	c.frames = frames
	c.delays = m.delays
	c.saved = int32(len(m.saved))
	c.objects = int32(len(m.objects))
	c.mark = m.Mark()
	return c
}

// save appends words to m.saved, where they stay until the newest choice point is removed.
func (m *Machine) save(words []value.Word) {
	end := len(m.saved)
	m.saved = grow.By(m.saved, len(words))
	for i, w := range words {
		m.saved[end+i] = w
	}
}

// cutTo discards choice point i and all newer ones, and keeps the current bindings.
func (m *Machine) cutTo(i int) {
	if i < len(m.choices) {
		c := &m.choices[i]
		m.Release(c.mark)
		m.choices = m.choices[:i]
		m.saved = m.saved[:c.saved]
	}
}

func (m *Machine) popChoice() { m.cutTo(len(m.choices) - 1) }

// returnTo restores the state that choice point i recorded, and discards all newer ones.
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

// backtrack returns to the newest choice point and starts its next alternative. It returns nil if
// that alternative fails at once, and the caller must then backtrack again.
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
		return m.conditionExhausted(c)
	}
	m.popChoice()
	return nil
}
