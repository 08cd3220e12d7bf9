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

func failWith(code string, pos term.Pos, format string, args ...any) {
	fault.Abort(errorAt(code, pos, format, args...))
}

func fail(pos term.Pos, format string, args ...any) { failWith(fault.Syntax, pos, format, args...) }

// shorten keeps a piece of source to a length that suits a message.
func shorten(source string) string {
	const limit = 40
	if len(source) <= limit {
		return source
	}
	return source[:wholeRunes(source, limit)] + "..."
}

func describePos(pos term.Pos) string { return fmt.Sprintf("line %d, column %d", pos.Line, pos.Column) }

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

// failBeforeTerm explains a token that stands where a term should start.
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

// failInBracket explains a token that stands where open should close.
func (p *parser) failInBracket(open bracket) {
	switch found := p.token; found.kind {
	case endOfText, fullStop, closer:
		fail(open.pos, "unclosed `%c`; add `%c` before the %s at %s", open.opening, open.closing, p.describe(found), describePos(found.pos))
	case comma, bar:
		if open.opening == '[' {
			fail(found.pos, "unexpected %s after the tail of a list; one term follows the bar, as in [A, B|Tail]", p.describe(found))
		}
	}
	p.failOnSlip()
	fail(p.token.pos, "expected a comma, an operator or `%c` before %s, inside the `%c` at %s%s",
		open.closing, p.describe(p.token), open.opening, describePos(open.pos), p.operatorHint())
}

// failAfterTerm explains a token that stands where the full stop should.
func (p *parser) failAfterTerm() {
	found := p.token
	switch {
	case found.kind == closer:
		fail(found.pos, "unmatched %s; remove it or add the opening bracket", p.describe(found))
	case p.previous.kind == bareName && len(p.previous.text) > 1 && strings.HasSuffix(p.previous.text, ".") &&
		(found.kind == endOfText || found.pos.Line > p.previous.pos.Line):
		fail(p.previous.pos, "missing full stop: %s reads as one name; put a space before the full stop", p.describe(p.previous))
	case found.kind == endOfText:
		fail(p.position(p.previous.end), "missing full stop at the end of the last clause")
	case found.pos.Line > p.previous.pos.Line && (found.text == ":-" || !p.atOperator()):
		fail(p.position(p.previous.end), "missing full stop or comma before %s on line %d", p.describe(found), found.pos.Line)
	}
	p.failOnSlip()
	fail(found.pos, "expected an operator, a comma or a full stop before %s%s", p.describe(found), p.operatorHint())
}

func (p *parser) atOperator() bool {
	_, op, _ := p.followingOperator(anywhere)
	return op.exists()
}

// failOnSlip explains a token after a complete term if it shows a common mistake.
func (p *parser) failOnSlip() {
	before, found := p.previous, p.token
	touching := before.end == found.start
	parenthesis := found.kind == opener && found.text == "("
	switch {
	case p.atOperator() && found.text == ":-":
		fail(found.pos, "operator priority clash at `:-`; the clause before it may be missing its full stop")
	case p.atOperator():
		fail(found.pos, "operator priority clash at %s; add parentheses to show what belongs together", p.describe(found))
	case parenthesis && before.kind == variable:
		fail(before.pos, "the variable %s cannot take arguments; start a name with a lower-case letter, quote it, or use call/N", p.describe(before))
	case parenthesis && before.kind >= bareName && before.kind <= doubleQuoted:
		fail(found.pos, "space before the opening parenthesis; write it directly after %s", p.describe(before))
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

// operatorHint returns the end of a message about two terms with nothing between them.
func (p *parser) operatorHint() string {
	before, found := p.previous, p.token
	meant, foreign := foreignOperators[found.text]
	switch {
	case (before.kind == bareName || before.kind == variable) && (strings.EqualFold(before.text, "not") || before.text == "!"):
		return "; `" + before.text + "` is no operator, so write \\+ Goal or not(Goal)"
	case found.kind == variable && foreignOperators[strings.ToLower(found.text)] != "":
		return "; did you mean `" + foreignOperators[strings.ToLower(found.text)] + "`?"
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
