package heap

import (
	"unsafe"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/value"
)

// eachVar calls visit for every occurrence of a variable in w, from left to right,
// until visit returns false.
func (h *Heap) eachVar(w value.Word, visit func(v value.Word) bool) {
	h.terms = append(h.terms[:0], w)
	for len(h.terms) > 0 {
		w = h.Deref(h.popTerm())
		switch {
		case IsVar(w):
			if !visit(w) {
				return
			}
		case w.Tag() == value.TagStruct && h.cells[w.Payload()]&groundMark == 0:
			_, args := h.structParts(w)
			h.Meter.Spend(len(args))
			for i := len(args) - 1; i >= 0; i-- {
				h.terms = append(h.terms, args[i])
			}
		}
	}
}

// Ground reports whether a term has no variables.
func (h *Heap) Ground(w value.Word) bool {
	ground := true
	h.eachVar(w, func(value.Word) bool {
		ground = false
		return false
	})
	return ground
}

// Vars appends the distinct variables of the terms to vars, in order of first occurrence.
func (h *Heap) Vars(vars []value.Word, terms ...value.Word) []value.Word {
	seen := numbering{meter: h.Meter, vars: vars[len(vars):]}
	for _, w := range terms {
		h.eachVar(w, func(v value.Word) bool {
			seen.number(v)
			return true
		})
	}
	return append(vars, seen.vars...)
}

// numbering numbers variables in order of first occurrence. It uses linear search until
// there are many, and then builds a map.
type numbering struct {
	meter *meter.Meter
	vars  []value.Word
	index map[value.Word]int
}

// number returns the number of v, giving it the next number if it is new.
func (n *numbering) number(v value.Word) int {
	const maxScanned = 16
	if n.index == nil {
		for i, known := range n.vars {
			if known == v {
				return i
			}
		}
		if len(n.vars) < maxScanned {
			n.vars = append(n.vars, v)
			return len(n.vars) - 1
		}
		n.index = make(map[value.Word]int, 2*maxScanned)
		for i, known := range n.vars {
			n.index[known] = i
		}
	}
	i, ok := n.index[v]
	if !ok {
		const entryBytes = 64
		i = len(n.vars)
		n.meter.SpendHolding(4, int64(entryBytes*i))
		n.index[v] = i
		n.vars = append(n.vars, v)
	}
	return i
}

// fold computes a result for a term from the leaves up, without recursion. If descend
// accepts a dereferenced word, fold visits its arguments and passes their results to
// node. Otherwise it passes the word to leaf.
func fold[R any](h *Heap, w value.Word, descend func(value.Word) bool,
	leaf func(value.Word) R, node func(value.Functor, []R) R) R {
	type visit struct {
		functor value.Functor
		rest    []value.Word
	}
	open := make([]visit, 0, 8)
	results := make([]R, 0, 8)
	resultBytes := int64(unsafe.Sizeof(results[0]))
	for {
		w = h.Deref(w)
		if descend(w) {
			f, args := h.Parts(w)
			held := int64(cap(open))*int64(unsafe.Sizeof(visit{})) + int64(cap(results))*resultBytes
			h.Meter.SpendHolding(len(args), held)
			open = append(grow.Scratch(h.Meter, open, 1), visit{f, args})
			results = grow.Scratch(h.Meter, results, len(args))
		} else {
			results = append(results, leaf(w))
		}
		for len(open) > 0 && len(open[len(open)-1].rest) == 0 {
			f := open[len(open)-1].functor
			first := len(results) - f.Arity()
			results = append(results[:first], node(f, results[first:]))
			open = open[:len(open)-1]
		}
		if len(open) == 0 {
			return results[0]
		}
		top := &open[len(open)-1]
		w = top.rest[0]
		top.rest = top.rest[1:]
	}
}
