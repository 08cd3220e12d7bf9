package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// passenger is a column of a Job's input that no step looks at, and that becomes the varying
// word of the answer. In
//
//	points(V, H) :- points(W, H), assign(V, W).
//
// that is H. Consecutive rows that differ only in it make one run, for which the rest of the
// rule runs once. Each answer then stands for all the values of the run.
//
// The varying word may also come from a last lookup whose key is the passenger, as Y comes from B in
//
//	same(X, Y) :- same(A, B), parent(X, A), parent(Y, B).
type passenger struct {
	column int
	others []load
	hops   []hop // that lookup, if there is one
}

// passengerOf returns the passenger of the loop over a Job's input, or nil. If the passenger has
// a hop, that lookup is taken out of the chain of steps.
func (c *Code) passengerOf(input *step) *passenger {
	register := noRegister
	var answers []*step
	for _, s := range c.steps {
		if s.op != opAnswer {
			continue
		}
		_, varying := c.splitAnswer(s)
		if len(varying) != 1 || register != noRegister && register != varying[0] {
			return nil
		}
		register = varying[0]
		answers = append(answers, s)
	}
	var last *hop
	if _, isInput := input.columnOf(register); !isInput && len(answers) == 1 {
		last = c.hopBefore(answers[0], register)
	}
	if last != nil {
		register = last.lookup.inputs[0]
	}
	column, ok := input.columnOf(register)
	isRead := func(s *step) bool {
		if s.op == opAnswer {
			fixed, _ := c.splitAnswer(s)
			return slices.Contains(fixed, register)
		}
		return slices.Contains(s.registersRead(), register) && (last == nil || s != last.lookup)
	}
	if !ok || slices.ContainsFunc(c.steps, isRead) {
		return nil
	}
	found := &passenger{column: column, others: slices.DeleteFunc(slices.Clone(input.loads), func(l load) bool { return l.register == register })}
	if last != nil {
		c.redirect(last.lookup, answers[0])
		answers[0].fail = last.lookup.fail
		found.hops = []hop{*last}
	}
	return found
}

// hopBefore returns the lookup by one word that comes just before an opAnswer and supplies only
// its varying register, or nil.
func (c *Code) hopBefore(answer *step, varying int) *hop {
	loop := answer.fail
	if loop.op != opNextFact || loop.next != answer || loop.opener.op != opLookup || len(loop.opener.inputs) != 1 || len(loop.loads) != 1 {
		return nil
	}
	fixed, _ := c.splitAnswer(answer)
	column, ok := loop.columnOf(varying)
	if !ok || slices.Contains(fixed, varying) {
		return nil
	}
	return &hop{loop.opener, column}
}

// redirect makes every link to one step lead to another.
func (c *Code) redirect(from, to *step) {
	for _, s := range c.steps {
		for _, link := range s.successors() {
			if *link == from {
				*link = to
			}
		}
	}
}

// loadRun loads the first run of a batch, and returns its length in words.
func (e *executor) loadRun(input *step, registers, batch []value.Word) int {
	end := groupEnd(input.passenger.others, batch, input.stride)
	e.meter.Tick()
	input.load(registers, batch)
	e.passengers = batch[input.passenger.column:end]
	return end
}
