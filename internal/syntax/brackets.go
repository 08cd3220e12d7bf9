package syntax

import (
	"github.com/ddbd/ddbd/internal/term"
)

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

// bracketed reads on from the opening bracket that was just consumed.
func (p *parser) bracketed() parsed {
	switch pos := p.previous.pos; p.previous.text {
	case "[":
		return p.list(bracket{'[', ']', pos})
	case "{":
		return p.braces(bracket{'{', '}', pos})
	default:
		return p.parenthesised(bracket{'(', ')', pos})
	}
}

func (p *parser) parenthesised(open bracket) parsed {
	p.count(open.pos, 1)
	p.openParentheses++
	// The innermost term may have a pair of its own.
	checkDepth(open.pos, p.openParentheses-1)
	inner := p.expression(maxPriority, anywhere)
	p.openParentheses--
	p.closeBracket(open)
	return parsed{term: inner.term, pos: open.pos, depth: inner.depth}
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
	last, depth := first, item.depth
	for p.accept(comma) {
		item = p.subterm(maxPriority, inList)
		cell := p.listCell(item.pos, item.term)
		last.Args[1] = cell
		last, depth = cell, max(depth, item.depth)
	}
	if p.accept(bar) {
		tail := p.subterm(maxPriority, inList)
		last.Args[1], depth = tail.term, max(depth, tail.depth)
	}
	p.closeBracket(open)
	checkDepth(open.pos, depth+1)
	return parsed{term: first, pos: open.pos, depth: depth + 1}
}
