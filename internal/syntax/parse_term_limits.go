package syntax

import (
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// The functions in this file construct the terms that the parser reads, and enforce the
// limits on their size and depth.

// addSize adds to the size of the current clause and reports the addition to p.spend, the
// caller's callback for metering work. It aborts if the clause becomes too large.
func (p *parser) addSize(pos term.Pos, size int) {
	p.size += size
	if p.size > term.MaxSize {
		failWith(fault.TooLarge, pos, "the term exceeds the size of %d, where %s; divide it into facts", term.MaxSize, term.SizeRule)
	}
	if p.spend != nil {
		p.spend(size)
	}
}

func (p *parser) leaf(pos term.Pos, t term.Term) parsed {
	p.addSize(pos, term.LeafSize(t))
	return parsed{term: t, pos: pos}
}

func (p *parser) listCell(pos term.Pos, item term.Term) *term.Compound {
	p.addSize(pos, term.CompoundSize)
	return &term.Compound{Name: term.Cons, Args: []term.Term{item, term.Nil}, Pos: pos}
}

// compound returns name(args...). argumentDepth is the depth of the deepest argument.
func (p *parser) compound(pos term.Pos, name string, argumentDepth int, args ...term.Term) parsed {
	checkDepth(pos, argumentDepth+1)
	p.addSize(pos, term.CompoundSize)
	built := &term.Compound{Name: term.Atom(name), Args: args, Pos: pos}
	return parsed{term: built, pos: pos, depth: argumentDepth + 1}
}

func checkDepth(pos term.Pos, depth int) {
	if depth > term.MaxDepth {
		failWith(fault.TooLarge, pos, "the term nests more than %d deep, counting each operator; use a list for a long sequence", term.MaxDepth)
	}
}
