package machine

import (
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// build returns the term that an operand stands for, allocating it on the heap if necessary.
func (m *Machine) build(op *operand) value.Word {
	switch op.kind {
	case constant:
		return op.word
	case seenVar:
		return m.slots[op.slot]
	case firstVar:
		m.slots[op.slot] = m.NewVar()
		return m.slots[op.slot]
	}
	w, _ := m.buildCompound(op)
	return w
}

// buildCompound builds a compound operand. mayOccur reports whether the result includes an existing
// term that may contain variables. If it does not, binding a variable to the result needs no occurs
// check.
func (m *Machine) buildCompound(op *operand) (root value.Word, mayOccur bool) {
	const usualCells = 32
	m.Expect(usualCells)
	root, at := m.Begin(value.Functor(op.word))
	for args := op.args; len(args) > 0; {
		op = &args[0]
		args = args[1:]
		switch {
		case op.kind == constant:
			m.Fill(at, op.word)
		case op.kind == firstVar:
			m.slots[op.slot] = m.FillVar(at)
		case op.kind == seenVar:
			w := m.Deref(m.slots[op.slot])
			m.Fill(at, w)
			mayOccur = mayOccur || w.Tag() == value.TagRef || w.Tag() == value.TagStruct
		case len(args) > 0:
			w, inner := m.buildCompound(op)
			m.Fill(at, w)
			mayOccur = mayOccur || inner
		default:
			// The last argument is built by the same loop, so a long list does not deepen the Go
			// stack.
			w, firstArg := m.Begin(value.Functor(op.word))
			m.Fill(at, w)
			at = firstArg - 1
			args = op.args
		}
		at++
	}
	return root, mayOccur
}

// match unifies an operand with a term.
func (m *Machine) match(op *operand, w value.Word) bool {
	if op.kind == firstVar {
		m.slots[op.slot] = m.Deref(w)
		return true
	}
	return m.matchAll([]operand{*op}, []value.Word{w})
}

// matchAll unifies each operand with the corresponding term. It builds an operand only where the
// term is an unbound variable.
func (m *Machine) matchAll(ops []operand, terms []value.Word) bool {
	h := m.Heap
	slots := m.slots
	for i := 0; i < len(ops); i++ {
		op := &ops[i]
		w := h.Deref(terms[i])
		switch {
		case op.kind == firstVar:
			slots[op.slot] = w
		case op.isFreshPair && w.Tag() == value.TagStruct:
			if h.Functor(w) != value.Functor(op.word) {
				return false
			}
			slots[op.args[0].slot] = h.Deref(h.Cell(w.Payload() + 1))
			slots[op.args[1].slot] = h.Deref(h.Cell(w.Payload() + 2))
		case op.kind == seenVar:
			if slots[op.slot] != w && !h.Unify(slots[op.slot], w) {
				return false
			}
		case heap.IsVar(w):
			if !m.bindTo(op, w) {
				return false
			}
		case op.kind == constant:
			if w != op.word && (w.Tag() != value.TagStruct || !h.Unify(w, op.word)) {
				return false
			}
		case !heap.IsCompound(w):
			return false
		default:
			f, args := h.Parts(w)
			switch {
			case f != value.Functor(op.word):
				return false
			case i == len(ops)-1:
				// Continue the loop on the arguments of the last operand, instead of recursing.
				ops = op.args
				terms = args
				i = -1
			case !m.matchAll(op.args, args):
				return false
			}
		}
	}
	return true
}

// bindTo binds the unbound variable v to a constant or compound operand.
func (m *Machine) bindTo(op *operand, v value.Word) bool {
	w := op.word
	mayOccur := false
	if op.kind == compound {
		w, mayOccur = m.buildCompound(op)
	}
	if mayOccur {
		return m.Bind(v, w)
	}
	m.BindUnchecked(v, w)
	return true
}
