package syntax

import (
	"slices"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// These make the terms that the parser has read, and keep them within the limits.

func (p *parser) count(pos term.Pos, size int) {
	if p.size += size; p.size > term.MaxSize {
		failWith(fault.TooLarge, pos, "the term exceeds the size of %d, where %s; divide it into facts", term.MaxSize, term.SizeRule)
	}
	if p.spend != nil {
		p.spend(size)
	}
}

func (p *parser) leaf(pos term.Pos, t term.Term) parsed {
	p.count(pos, term.LeafSize(t))
	return parsed{term: t, pos: pos}
}

func (p *parser) listCell(pos term.Pos, item term.Term) *term.Compound {
	p.count(pos, term.CompoundSize)
	return &term.Compound{Name: term.Cons, Args: []term.Term{item, term.Nil}, Pos: pos}
}

func (p *parser) codeList(pos term.Pos, text string) parsed {
	list := parsed{term: term.Nil, pos: pos}
	p.count(pos, utf8.RuneCountInString(text))
	for _, code := range slices.Backward([]rune(text)) {
		list = p.compound(pos, string(term.Cons), 0, term.Int(code), list.term)
	}
	return list
}

func (p *parser) compound(pos term.Pos, name string, argumentDepth int, args ...term.Term) parsed {
	checkDepth(pos, argumentDepth+1)
	p.count(pos, term.CompoundSize)
	return parsed{term: &term.Compound{Name: term.Atom(name), Args: args, Pos: pos}, pos: pos, depth: argumentDepth + 1}
}

func checkDepth(pos term.Pos, depth int) {
	if depth > term.MaxDepth {
		failWith(fault.TooLarge, pos, "the term nests more than %d deep, counting each operator; use a list for a long sequence", term.MaxDepth)
	}
}
