package heap

import (
	"math"
	"strconv"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Exporter turns words into self-contained terms. It names variables _1, _2 and so on,
// and a variable has the same name in all the terms that one Exporter makes.
type Exporter struct {
	heap  *Heap
	vars  map[value.Word]*term.Var
	bytes int64
}

// NewExporter returns an Exporter that has named no variable yet.
func (h *Heap) NewExporter() *Exporter { return &Exporter{heap: h} }

// Bytes estimates the size of the terms made so far. Shared text is counted at each
// occurrence.
func (e *Exporter) Bytes() int64 { return e.bytes }

// Term returns the term of a word, which may come from Freeze.
func (e *Exporter) Term(w value.Word) term.Term {
	w = e.heap.Deref(w)
	if !IsCompound(w) {
		return e.leaf(w)
	}
	return fold(e.heap, w, IsCompound, e.leaf, func(f value.Functor, args []term.Term) term.Term {
		name := e.heap.Pool.Text(f.Name())
		e.charge(64 + len(name))
		return &term.Compound{Name: term.Atom(name), Args: append([]term.Term(nil), args...)}
	})
}

func (e *Exporter) leaf(w value.Word) term.Term {
	e.charge(24)
	if !IsVar(w) && w.Tag() != value.TagVar {
		t := e.heap.Pool.AtomicTerm(w)
		switch t := t.(type) {
		case term.Atom:
			e.charge(len(t))
		case term.Big:
			e.charge(printingCost(t))
		}
		return t
	}
	v := e.vars[w]
	if v == nil {
		if e.vars == nil {
			e.vars = map[value.Word]*term.Var{}
		}
		e.charge(96)
		v = &term.Var{Name: "_" + strconv.Itoa(len(e.vars)+1)}
		e.vars[w] = v
	}
	return v
}

// printingCost returns the size to charge for a big integer: the number of bytes of
// ordinary text that take as long to write. Converting to decimal takes more than
// linear time, and answers are written after the last check of the time limit, so the
// cost must be charged here.
func printingCost(n term.Big) int {
	const linearBits = 1 << 16
	return n.BitLen() / 3 * int(max(1, math.Sqrt(float64(n.BitLen()/linearBits))))
}

func (e *Exporter) charge(bytes int) {
	e.bytes += int64(bytes)
	e.heap.Meter.SpendHolding(1+bytes/64, e.bytes)
}

// Term returns the self-contained form of one term.
func (h *Heap) Term(w value.Word) term.Term { return h.NewExporter().Term(w) }

// Import builds a term on the Heap, with fresh variables.
func (h *Heap) Import(t term.Term) value.Word {
	vars := map[*term.Var]value.Word{}
	return term.Fold(t, func(t term.Term) value.Word {
		v, ok := t.(*term.Var)
		if !ok {
			return h.Pool.Atomic(t)
		}
		if vars[v] == value.None {
			vars[v] = h.NewVar()
		}
		return vars[v]
	}, func(c *term.Compound, args []value.Word) value.Word {
		h.Meter.Spend(len(args))
		return h.Make(string(c.Name), args...)
	})
}
