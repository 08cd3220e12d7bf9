package syntax

import (
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// parser reads terms by precedence climbing. Its methods report an error by
// fault.Abort, so they run under fault.Guard.
type parser struct {
	lexer
	token     token // the first one not yet consumed
	previous  token
	operators operatorTable
	scope     scope
	arguments []term.Term // of all the compounds that are open, innermost last
	// These two bound the recursion. Parentheses count apart because they add
	// nothing to the depth of the term.
	openTerms, openParentheses int
	size                       int // of the clause so far
	spend                      Spender
}

// parsed is a term with what the text around it needs to know.
type parsed struct {
	term     term.Term
	pos      term.Pos
	priority int
	depth    int
}

// setting says which of the comma and the bar separate terms and so are not operators.
type setting uint8

const (
	anywhere setting = iota
	inArguments
	inList
)

func newParser(text string, spend Spender) (*parser, error) {
	p := &parser{lexer: newLexer(text), operators: operatorTable{byName: standardOperators}, spend: spend}
	return p, p.checkEncoding()
}

func (p *parser) advance() {
	p.previous = p.token
	p.scan(&p.token)
}

func (p *parser) accept(kind tokenKind) bool {
	if p.token.kind != kind {
		return false
	}
	p.advance()
	return true
}

// opensArguments reports whether a parenthesis follows t with no space between.
func (p *parser) opensArguments(t *token) bool { return p.byteAt(t.end) == '(' }

// expression reads the longest term of priority at most limit.
func (p *parser) expression(limit int, where setting) parsed {
	left := p.primary(limit, where)
	for {
		name, op, place := p.followingOperator(where)
		if !op.exists() || op.priority > limit || left.priority > op.left {
			return left
		}
		p.advance()
		if place == postfix {
			left = p.compound(left.pos, name, left.depth, left.term)
		} else {
			right := p.subterm(op.right, where)
			left = p.compound(left.pos, name, max(left.depth, right.depth), left.term, right.term)
		}
		left.priority = op.priority
	}
}

// subterm reads an operand, an argument or a list element.
func (p *parser) subterm(limit int, where setting) parsed {
	p.openTerms++
	checkDepth(p.token.pos, p.openTerms)
	result := p.expression(limit, where)
	p.openTerms--
	return result
}

// followingOperator returns the infix or postfix operator that the next token is, if any.
func (p *parser) followingOperator(where setting) (name string, op operator, place fixity) {
	name = p.token.text
	switch kind := p.token.kind; {
	case kind == bareName,
		kind == singleQuoted && name != "," && name != "|",
		kind == comma && where == anywhere,
		kind == bar && where != inList:
		op, place = p.operators.byName[name].following()
	}
	if p.token.kind == bar && op.priority == barPriority {
		name = ";"
	}
	return name, op, place
}

// primary reads a term up to the first infix or postfix operator outside it.
func (p *parser) primary(limit int, where setting) parsed {
	if !p.token.kind.startsTerm() {
		p.failBeforeTerm()
	}
	p.advance()
	switch first := &p.previous; first.kind {
	case number:
		return p.leaf(first.pos, first.value)
	case variable:
		return p.leaf(first.pos, p.scope.variable(first.text, first.pos))
	case backQuoted:
		return p.codeList(first.pos, first.text)
	case opener:
		return p.bracketed()
	}
	return p.afterName(limit, where)
}

func (p *parser) afterName(limit int, where setting) parsed {
	name, pos := p.previous.text, p.previous.pos
	if p.opensArguments(&p.previous) || !p.token.kind.startsTerm() || p.previous.kind == doubleQuoted {
		return p.atomOrCompound(pos, name)
	}
	if name == "-" && p.previous.kind == bareName && p.token.kind == number && p.token.start == p.previous.end {
		p.advance()
		return p.leaf(pos, negate(p.previous.value))
	}
	op := p.operators.byName[name][prefix]
	if !op.exists() || p.infixFollows(op.prefersAtom || p.previous.kind == singleQuoted) {
		return p.atomOrCompound(pos, name)
	}
	if op.priority > limit {
		fail(pos, "operator priority clash at %s; put it and its operand in parentheses", p.describe(p.previous))
	}
	operand := p.subterm(op.right, where)
	result := p.compound(pos, name, operand.depth, operand.term)
	result.priority = op.priority
	return result
}

// infixFollows decides whether the token after a prefix operator is an infix or
// postfix operator, as in table/2, or starts its operand, as in table in/2.
// Where both readings are possible, a word is likelier to be data than a symbol.
func (p *parser) infixFollows(prefersAtom bool) bool {
	if p.token.kind != bareName {
		return false
	}
	next := p.operators.byName[p.token.text]
	op, place := next.following()
	switch {
	case !op.exists():
		return false
	case p.opensArguments(&p.token):
		return prefersAtom && !isWord(p.token.text)
	case next[prefix].exists() && !prefersAtom:
		return false
	case place == postfix:
		return true
	}
	var after token
	ahead := p.lexer
	ahead.scan(&after)
	if after.kind == bareName && isWord(p.token.text) && !isWord(after.text) {
		return !p.operators.byName[after.text][infix].exists()
	}
	return after.kind.startsTerm()
}

// atomOrCompound reads the arguments, if any, of the name that was just consumed.
func (p *parser) atomOrCompound(pos term.Pos, name string) parsed {
	if !p.opensArguments(&p.previous) {
		return p.leaf(pos, term.Atom(name))
	}
	open := bracket{'(', ')', p.token.pos}
	p.advance()
	first, depth := len(p.arguments), 0
	for more := true; more; more = p.accept(comma) {
		if len(p.arguments)-first == term.MaxArity {
			failWith(fault.TooLarge, pos, "the term has more than %d arguments; use a list", term.MaxArity)
		}
		arg := p.subterm(maxPriority, inArguments)
		p.arguments, depth = append(p.arguments, arg.term), max(depth, arg.depth)
	}
	p.closeBracket(open)
	args := slices.Clone(p.arguments[first:])
	p.arguments = p.arguments[:first]
	return p.compound(pos, name, depth, args...)
}
