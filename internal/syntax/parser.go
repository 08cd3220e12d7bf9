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
	token     token // the next token, which is not yet consumed
	previous  token // the token that was consumed last
	operators operatorTable
	scope     scope
	arguments []term.Term // the arguments read so far of all open compounds, innermost last
	// openTerms and openParentheses limit the parser's recursion. Parentheses are counted
	// separately because they add nothing to the depth of the term.
	openTerms, openParentheses int
	size                       int // the size of the clause so far, counted as term.SizeRule describes
	spend                      Spender
	// readsGoals allows a NamedCall, and hasNamedCall says that the clause so far has one.
	readsGoals, hasNamedCall bool
	literals                 map[*term.Term]bool // see Clause.Literals
	doubleQuotes             term.Atom           // the value of the flag double_quotes, if a directive has set it
	directiveEnd             int                 // the offset at which the first word of the latest directive ends
}

// parsed is a term that has been read, with the properties that the enclosing term depends on.
type parsed struct {
	term     term.Term
	pos      term.Pos
	priority int // the priority of its outermost operator, or 0 if it has none or is in brackets
	depth    int
	// isDoubleQuoted says that the term is an atom that was written in double quotes.
	isDoubleQuoted bool
}

// termContext says where a term stands, which decides whether a comma or a bar is an operator
// or a separator.
type termContext uint8

const (
	anywhere    termContext = iota // the comma and the bar are operators
	inArguments                    // the comma separates terms
	inList                         // the comma and the bar separate terms
)

func newParser(text string, spend Spender, readsGoals bool) (*parser, error) {
	p := &parser{lexer: newLexer(text), operators: operatorTable{byName: standardOperators}, spend: spend, readsGoals: readsGoals}
	return p, p.checkEncoding()
}

func (p *parser) advance() {
	p.previous = p.token
	p.scan(&p.token)
}

// accept consumes the next token if it is of that kind, and reports whether it did.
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
func (p *parser) expression(limit int, where termContext) parsed {
	left := p.primary(limit, where)
	for {
		name, op, fix := p.followingOperator(where)
		if !op.exists() || op.priority > limit || left.priority > op.left {
			return left
		}
		p.advance()
		if fix == postfix {
			left = p.compound(left.pos, name, left.depth, left.term)
		} else {
			right := p.subterm(op.right, where)
			operation := p.compound(left.pos, name, max(left.depth, right.depth), left.term, right.term)
			p.noteLiteral(operation, 0, left)
			p.noteLiteral(operation, 1, right)
			left = operation
		}
		left.priority = op.priority
	}
}

// subterm reads an operand, an argument or a list element, and enforces the depth limit.
func (p *parser) subterm(limit int, where termContext) parsed {
	p.openTerms++
	checkDepth(p.token.pos, p.openTerms)
	result := p.expression(limit, where)
	p.openTerms--
	return result
}

// followingOperator returns the definition of the next token as an infix or postfix operator.
// If the token is no such operator here, op is the zero value.
func (p *parser) followingOperator(where termContext) (name string, op operator, fix fixity) {
	name = p.token.text
	switch kind := p.token.kind; {
	case kind == bareName,
		kind == singleQuoted && name != "," && name != "|",
		kind == comma && where == anywhere,
		kind == bar && where != inList:
		op, fix = p.operators.byName[name].infixOrPostfix()
	}
	// Unless op/3 has given it another priority, the bar is another spelling of the semicolon.
	if p.token.kind == bar && op.priority == barPriority {
		name = ";"
	}
	return name, op, fix
}

// primary reads a term up to the first infix or postfix operator outside it.
func (p *parser) primary(limit int, where termContext) parsed {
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
		return p.textList(first.pos, first.text, codeOf)
	case doubleQuoted:
		return p.doubleQuotedText(first.pos, first.text)
	case opener:
		return p.bracketed()
	}
	return p.afterName(limit, where)
}

// afterName reads the term that starts with the name that was just consumed: an atom, a
// compound, a negative number, or a prefix operator with its operand.
func (p *parser) afterName(limit int, where termContext) parsed {
	name := p.previous.text
	pos := p.previous.pos
	if p.opensArguments(&p.previous) || !p.token.kind.startsTerm() {
		return p.atomOrCompound(pos, name)
	}
	isMinus := name == "-" && p.previous.kind == bareName
	if isMinus && p.token.kind == number && p.token.start == p.previous.end {
		p.advance()
		return p.leaf(pos, negate(p.previous.value))
	}
	op := p.operators.byName[name][prefix]
	if name == ":-" && p.openTerms == 0 && p.readsGoals && isWordToken(p.token) {
		p.directiveEnd = p.token.end
	} else if p.previous.end == p.directiveEnd && !op.exists() {
		op = directiveOperator
	}
	if !op.exists() || p.infixFollows(op.prefersAtom || p.previous.kind == singleQuoted) {
		return p.atomOrCompound(pos, name)
	}
	if op.priority > limit {
		fail(pos, "operator priority clash at %s; put it and its operand in parentheses", p.describe(p.previous))
	}
	operand := p.subterm(op.right, where)
	result := p.compound(pos, name, operand.depth, operand.term)
	p.noteLiteral(result, 0, operand)
	result.priority = op.priority
	return result
}

// infixFollows decides whether the token after a prefix operator is an infix or
// postfix operator, as in table/2, or starts its operand, as in table in/2.
// Where both readings are possible, a word such as mod tends to be read as the operand, and
// a symbol such as / as the operator. prefersAtom says that the prefix operator is itself
// likely to be meant as an atom.
func (p *parser) infixFollows(prefersAtom bool) bool {
	if p.token.kind != bareName {
		return false
	}
	next := p.operators.byName[p.token.text]
	op, fix := next.infixOrPostfix()
	switch {
	case !op.exists():
		return false
	case p.opensArguments(&p.token):
		return prefersAtom && !isWord(p.token.text)
	case next[prefix].exists() && !prefersAtom:
		return false
	case fix == postfix:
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

// atomOrCompound reads the arguments or the named columns, if any, of the name that was just consumed.
func (p *parser) atomOrCompound(pos term.Pos, name string) parsed {
	if p.previous.kind != closer && p.byteAt(p.previous.end) == '{' {
		return p.namedCall(pos, name)
	}
	if !p.opensArguments(&p.previous) {
		return p.leaf(pos, term.Atom(name))
	}
	open := bracket{'(', ')', p.token.pos}
	p.advance()
	first := len(p.arguments)
	depth := 0
	var leading [2]parsed // the arguments that would be operands if the name were written as an operator
	for more := true; more; more = p.accept(comma) {
		if len(p.arguments)-first == term.MaxArity {
			failWith(fault.TooLarge, pos, "the term has more than %d arguments; use a list", term.MaxArity)
		}
		arg := p.subterm(maxPriority, inArguments)
		p.arguments = append(p.arguments, arg.term)
		depth = max(depth, arg.depth)
		if position := len(p.arguments) - first - 1; position < len(leading) {
			leading[position] = arg
		}
	}
	p.closeBracket(open)
	args := slices.Clone(p.arguments[first:])
	p.arguments = p.arguments[:first]
	result := p.compound(pos, name, depth, args...)
	p.noteLiteral(result, 0, leading[0])
	p.noteLiteral(result, 1, leading[1])
	return result
}
