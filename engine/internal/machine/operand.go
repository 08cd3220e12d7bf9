package machine

import (
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// build returns the term of an operand.
func (m *Machine) build(op *operand) value.Word {
	switch op.kind {
	case constant:
		return op.word
	case seen:
		return m.slots[op.slot]
	case first:
		m.slots[op.slot] = m.NewVar()
		return m.slots[op.slot]
	}
	w, _ := m.buildCompound(op)
	return w
}

// buildCompound also reports whether the term takes in one that was there
// before and may hold variables. If not, binding a variable to it needs no occurs check.
func (m *Machine) buildCompound(op *operand) (root value.Word, mayOccur bool) {
	const usualCells = 32
	m.Expect(usualCells)
	root, at := m.Begin(value.Functor(op.word))
	for args := op.args; len(args) > 0; {
		op, args = &args[0], args[1:]
		switch {
		case op.kind == constant:
			m.Fill(at, op.word)
		case op.kind == first:
			m.slots[op.slot] = m.FillVar(at)
		case op.kind == seen:
			w := m.Deref(m.slots[op.slot])
			m.Fill(at, w)
			mayOccur = mayOccur || w.Tag() == value.TagRef || w.Tag() == value.TagStruct
		case len(args) > 0:
			w, inner := m.buildCompound(op)
			m.Fill(at, w)
			mayOccur = mayOccur || inner
		default:
			w, firstArg := m.Begin(value.Functor(op.word))
			m.Fill(at, w)
			at, args = firstArg-1, op.args
		}
		at++
	}
	return root, mayOccur
}

// match unifies an operand with a term.
func (m *Machine) match(op *operand, w value.Word) bool {
	if op.kind == first {
		m.slots[op.slot] = m.Deref(w)
		return true
	}
	return m.matchAll([]operand{*op}, []value.Word{w})
}

// matchAll unifies operands with terms, and builds only what the terms lack.
func (m *Machine) matchAll(ops []operand, terms []value.Word) bool {
	h, slots := m.Heap, m.slots
	for i := 0; i < len(ops); i++ {
		op, w := &ops[i], h.Deref(terms[i])
		switch {
		case op.kind == first:
			slots[op.slot] = w
		case op.takesApart && w.Tag() == value.TagStruct:
			if h.Functor(w) != value.Functor(op.word) {
				return false
			}
			slots[op.args[0].slot], slots[op.args[1].slot] = h.Deref(h.Cell(w.Payload()+1)), h.Deref(h.Cell(w.Payload()+2))
		case op.kind == seen:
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
				ops, terms, i = op.args, args, -1
			case !m.matchAll(op.args, args):
				return false
			}
		}
	}
	return true
}

// bindTo binds an unbound variable to a constant or a compound.
func (m *Machine) bindTo(op *operand, v value.Word) bool {
	w, mayOccur := op.word, false
	if op.kind == compound {
		w, mayOccur = m.buildCompound(op)
	}
	if mayOccur {
		return m.Bind(v, w)
	}
	m.BindUnchecked(v, w)
	return true
}
