package syntax

import (
	"github.com/ddbd/ddbd/internal/term"
)

// bracket is an opening bracket that has been read, with the bracket that must close it.
type bracket struct {
	opening, closing byte
	pos              term.Pos
}

func (p *parser) acceptClosing(open bracket) bool {
	return p.token.kind == closer && p.token.text[0] == open.closing && p.accept(closer)
}

func (p *parser) closeBracket(open bracket) {
	if !p.acceptClosing(open) {
		p.failInBracket(open)
	}
}

// bracketed reads a list, a term in braces or a term in parentheses, whose opening bracket was
// just consumed.
func (p *parser) bracketed() parsed {
	pos := p.previous.pos
	switch p.previous.text {
	case "[":
		return p.list(bracket{'[', ']', pos})
	case "{":
		return p.braces(bracket{'{', '}', pos})
	default:
		return p.parenthesised(bracket{'(', ')', pos})
	}
}

func (p *parser) parenthesised(open bracket) parsed {
	p.addSize(open.pos, 1)
	p.openParentheses++
	// One pair more than the depth limit is allowed, because the innermost term of a
	// maximally deep term may be in parentheses too.
	checkDepth(open.pos, p.openParentheses-1)
	inner := p.expression(maxPriority, anywhere)
	p.openParentheses--
	p.closeBracket(open)
	return parsed{term: inner.term, pos: open.pos, depth: inner.depth, isDoubleQuoted: inner.isDoubleQuoted}
}

func (p *parser) braces(open bracket) parsed {
	if p.acceptClosing(open) {
		return p.atomOrCompound(open.pos, "{}")
	}
	inner := p.subterm(maxPriority, anywhere)
	p.closeBracket(open)
	return p.compound(open.pos, "{}", inner.depth, inner.term)
}

func (p *parser) list(open bracket) parsed {
	if p.acceptClosing(open) {
		return p.atomOrCompound(open.pos, string(term.Nil))
	}
	item := p.subterm(maxPriority, inList)
	first := p.listCell(open.pos, item.term)
	last := first
	depth := item.depth
	for p.accept(comma) {
		item = p.subterm(maxPriority, inList)
		cell := p.listCell(item.pos, item.term)
		last.Args[1] = cell
		last = cell
		depth = max(depth, item.depth)
	}
	if p.accept(bar) {
		tail := p.subterm(maxPriority, inList)
		last.Args[1] = tail.term
		depth = max(depth, tail.depth)
	}
	p.closeBracket(open)
	checkDepth(open.pos, depth+1)
	return parsed{term: first, pos: open.pos, depth: depth + 1}
}
