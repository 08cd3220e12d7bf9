package syntax

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

func errorAt(code string, pos term.Pos, format string, args ...any) error {
	return fault.At(code, int(pos.Line), int(pos.Column), format, args...)
}

// failWith aborts the parse with an error of the given code. It does not return.
func failWith(code string, pos term.Pos, format string, args ...any) {
	fault.Abort(errorAt(code, pos, format, args...))
}

// fail aborts the parse with a syntax error. It does not return.
func fail(pos term.Pos, format string, args ...any) { failWith(fault.Syntax, pos, format, args...) }

// shorten truncates source text for use in a message.
func shorten(source string) string {
	const limit = 40
	if len(source) <= limit {
		return source
	}
	return source[:runeBoundary(source, limit)] + "..."
}

func describePos(pos term.Pos) string { return fmt.Sprintf("line %d, column %d", pos.Line, pos.Column) }

// describe names a token in a message.
func (p *parser) describe(t token) string {
	switch t.kind {
	case endOfText:
		return "end of the text"
	case fullStop:
		return "full stop"
	}
	return "`" + shorten(p.text[t.start:t.end]) + "`"
}

func failOnCharacter(pos term.Pos, r rune) {
	switch {
	case isTypographicQuote(r):
		fail(pos, `typographic quote %c; use the straight quote ' or "`, r)
	case unicode.IsPrint(r):
		fail(pos, "unexpected character %c (%[1]U); put text that holds it in quotes", r)
	default:
		fail(pos, "unexpected invisible character %U; delete it", r)
	}
}

// failBeforeTerm aborts because the next token cannot start a term.
func (p *parser) failBeforeTerm() {
	before, found := p.previous, p.token
	ends := found.kind == endOfText || found.kind == fullStop
	switch {
	case before.kind == endOfText || before.kind == fullStop:
		fail(found.pos, "unexpected %s where a term should start; remove it", p.describe(found))
	case before.kind == opener && ends:
		fail(before.pos, "unclosed %s before the %s", p.describe(before), p.describe(found))
	case before.kind == opener && before.text == "(" && found.text == ")":
		fail(before.pos, "empty parentheses; write a name that has no arguments without them")
	case before.kind == comma:
		fail(found.pos, "expected a term between the comma and the %s; add one or remove the comma", p.describe(found))
	default:
		fail(found.pos, "expected a term between %s and the %s", p.describe(before), p.describe(found))
	}
}

// failInBracket aborts because the next token is not the bracket that closes open.
func (p *parser) failInBracket(open bracket) {
	found := p.token
	switch found.kind {
	case endOfText, fullStop, closer:
		fail(open.pos, "unclosed `%c`; add `%c` before the %s at %s", open.opening, open.closing, p.describe(found), describePos(found.pos))
	case comma, bar:
		if open.opening == '[' {
			fail(found.pos, "unexpected %s after the tail of a list; one term follows the bar, as in [A, B|Tail]", p.describe(found))
		}
	}
	p.failOnCommonMistake()
	fail(p.token.pos, "expected a comma, an operator or `%c` before %s, inside the `%c` at %s%s",
		open.closing, p.describe(p.token), open.opening, describePos(open.pos), p.operatorHint())
}

// failAfterTerm aborts because the token after a complete clause is not a full stop.
func (p *parser) failAfterTerm() {
	before, found := p.previous, p.token
	onLaterLine := found.pos.Line > before.pos.Line
	nameEndsInDot := before.kind == bareName && len(before.text) > 1 && strings.HasSuffix(before.text, ".")
	switch {
	case found.kind == closer:
		fail(found.pos, "unmatched %s; remove it or add the opening bracket", p.describe(found))
	case nameEndsInDot && (found.kind == endOfText || onLaterLine):
		fail(p.previous.pos, "missing full stop: %s reads as one name; put a space before the full stop", p.describe(p.previous))
	case found.kind == endOfText:
		fail(p.position(p.previous.end), "missing full stop at the end of the last clause")
	case onLaterLine && (found.text == ":-" || !p.atOperator()):
		fail(p.position(p.previous.end), "missing full stop or comma before %s on line %d", p.describe(found), found.pos.Line)
	}
	p.failOnCommonMistake()
	fail(found.pos, "expected an operator, a comma or a full stop before %s%s", p.describe(found), p.operatorHint())
}

// atOperator reports whether the next token is an infix or postfix operator.
func (p *parser) atOperator() bool {
	_, op, _ := p.followingOperator(anywhere)
	return op.exists()
}

// failOnCommonMistake aborts with specific advice if the unexpected token after a complete
// term shows a common mistake. Otherwise it returns, and the caller gives a general message.
func (p *parser) failOnCommonMistake() {
	before, found := p.previous, p.token
	touching := before.end == found.start
	parenthesis := found.kind == opener && found.text == "("
	brace := found.kind == opener && found.text == "{"
	switch {
	case p.atOperator() && found.text == ":-":
		fail(found.pos, "operator priority clash at `:-`; the clause before it may be missing its full stop")
	case p.atOperator():
		fail(found.pos, "operator priority clash at %s; add parentheses to show what belongs together", p.describe(found))
	case parenthesis && before.kind == variable:
		fail(before.pos, "the variable %s cannot take arguments; start a name with a lower-case letter, quote it, or use call/N", p.describe(before))
	case parenthesis && before.kind >= bareName && before.kind <= doubleQuoted:
		fail(found.pos, "space before the opening parenthesis; write it directly after %s", p.describe(before))
	case brace && touching && before.kind == variable:
		fail(before.pos, "the variable %s cannot have columns; put a relation's name in quotes if it starts with a capital", p.describe(before))
	case brace && before.kind >= bareName && before.kind <= doubleQuoted:
		fail(found.pos, "space before the opening brace; write it directly after %s", p.describe(before))
	case found.kind == bareName && found.text == ".":
		fail(found.pos, "a full stop needs a space or a line break after it; put text that holds a dot in quotes")
	case touching && before.kind == number && (found.kind == variable || isWord(found.text) || found.kind == singleQuoted):
		fail(before.pos, "malformed number `%s`; put text that starts with a digit in quotes", shorten(p.text[before.start:found.end]))
	}
}

// foreignOperators maps the spellings of other languages to those of Prolog.
var foreignOperators = map[string]string{
	"<=": "=<", "=>": ">=", "≤": "=<", "≥": ">=", "#<=": "#=<",
	"!": `\=`, "<>": `\=`, "/=": `\=`, "≠": `\=`,
	"<-": ":-", "&&": ",", "&": ",", "and": ",", "or": ";",
}

// operatorHint returns advice to append to the error about two terms with no operator between
// them, or "" if it has none.
func (p *parser) operatorHint() string {
	before, found := p.previous, p.token
	meant, foreign := foreignOperators[found.text]
	meantInLowerCase := foreignOperators[strings.ToLower(found.text)]
	afterUnquotedName := before.kind == bareName || before.kind == variable
	switch {
	case afterUnquotedName && (strings.EqualFold(before.text, "not") || before.text == "!"):
		return "; `" + before.text + "` is no operator, so write \\+ Goal or not(Goal)"
	case found.kind == variable && meantInLowerCase != "":
		return "; did you mean `" + meantInLowerCase + "`?"
	case isWordToken(before) && isWordToken(found) && !foreign:
		return "; put text that holds a space in quotes"
	case found.kind != bareName || found.text == "!" && p.byteAt(found.end) != '=':
		return ""
	case foreign:
		return "; did you mean `" + meant + "`?"
	case isSymbol(firstRune(found.text)):
		return "; it is no operator, and two operators in a row need a space between them"
	}
	return ""
}

func isWordToken(t token) bool { return t.kind == variable || t.kind == bareName && isWord(t.text) }
