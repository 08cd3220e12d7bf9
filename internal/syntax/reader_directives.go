package syntax

import (
	"slices"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/term"
)

// directiveOperator is how the word that starts a directive is read, as in :- multifile p/1. Such
// words are not operators elsewhere, so they stay ordinary atoms in rules, facts and answers.
var directiveOperator = operator{priority: 1150, right: 1149, prefersAtom: true}

// execute carries out the parts of a directive that change how the rest of the text is read. It
// reports whether that was all of the directive.
func (p *parser) execute(directive term.Term, pos term.Pos) (done bool) {
	name, args, _ := term.Callable(directive)
	switch {
	case name == "," && len(args) == 2:
		firstDone := p.execute(args[0], pos)
		return p.execute(args[1], pos) && firstDone
	case name == "op" && len(args) == 3:
		p.operators.declare(pos, args[0], args[1], args[2])
		return true
	case name == "module" && len(args) == 2:
		exports, _ := term.Items(args[1])
		for _, export := range exports {
			if op, ok := term.Match(export, "op", 3); ok {
				p.operators.declare(pos, op[0], op[1], op[2])
			}
		}
	case name == "set_prolog_flag" && len(args) == 2 && args[0] == term.Atom("double_quotes"):
		p.doubleQuotes, _ = args[1].(term.Atom)
	}
	return false
}

// doubleQuotedText reads the text in double quotes that was just consumed. It is an atom, unless
// the flag double_quotes makes it a list.
func (p *parser) doubleQuotedText(pos term.Pos, text string) parsed {
	isName := p.opensArguments(&p.previous) || p.byteAt(p.previous.end) == '{'
	switch {
	case isName:
		return p.atomOrCompound(pos, text)
	case p.doubleQuotes == "codes":
		return p.textList(pos, text, codeOf)
	case p.doubleQuotes == "chars":
		return p.textList(pos, text, charOf)
	}
	atom := p.leaf(pos, term.Atom(text))
	atom.isDoubleQuoted = true
	return atom
}

func codeOf(r rune) term.Term { return term.Int(r) }

func charOf(r rune) term.Term { return term.Atom(r) }

// textList returns the list of the characters of text, each as element represents it.
func (p *parser) textList(pos term.Pos, text string, element func(rune) term.Term) parsed {
	list := parsed{term: term.Nil, pos: pos}
	p.addSize(pos, utf8.RuneCountInString(text))
	for _, r := range slices.Backward([]rune(text)) {
		list = p.compound(pos, string(term.Cons), 0, element(r), list.term)
	}
	return list
}

// noteLiteral records an operand in Clause.Literals, if it belongs there.
func (p *parser) noteLiteral(operation parsed, index int, operand parsed) {
	if !operand.isDoubleQuoted {
		return
	}
	switch compound := operation.term.(*term.Compound); compound.Name {
	case "-->", ",", ";", "|", "->", "*->", `\+`:
		if p.literals == nil {
			p.literals = map[*term.Term]bool{}
		}
		p.literals[&compound.Args[index]] = true
	}
}
