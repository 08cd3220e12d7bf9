package mismatch

import (
	"fmt"
	"strings"

	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// describe returns the warning about a clash: the two values, their sources, and a fix.
func (d *diagnosis) describe(c clash) string {
	// The side that the user can change most easily goes first.
	if ease(c[1].from) > ease(c[0].from) {
		c[0], c[1] = c[1], c[0]
	}
	first, second := atomicTerm(d.Context.Pool, c[0].word), atomicTerm(d.Context.Pool, c[1].word)
	fix := "write " + literal(second) + " instead"
	switch {
	case c[0].from.isColumn():
		fix = "store both columns in one form, or call the first A and the second B and join them with " + conversion(first, second)
	case c[0].from.isBinding():
		fix = fmt.Sprintf("bind %s to %s instead", d.Names[c[0].from.index], describeValue(second))
	}
	return fmt.Sprintf("%s %s does not match %s %s; %s", describeValue(first), d.place(c[0].from), describeValue(second), d.place(c[1].from), fix)
}

func ease(s source) int {
	switch {
	case s.isColumn():
		return 0
	case s.isBinding() || s.clause.Place.Program == "":
		return 2
	}
	return 1
}

// conversion returns goals that hold if A and B look alike, as a and b do.
func conversion(a, b term.Term) string {
	switch {
	case kindOf(a)&accented != 0:
		return "unicode_nfc(A, Text), unicode_nfc(B, Text)"
	case kindOf(a)&numericText != 0:
		return textConversion(a, b, "A", "B")
	case kindOf(b)&numericText != 0:
		return textConversion(b, a, "B", "A")
	case kindOf(a) == integer:
		return "B is float(A)"
	}
	return "A is float(B)"
}

// textConversion is conversion for a text and a number, with the names of their variables.
func textConversion(text, number term.Term, textVar, numberVar string) string {
	switch {
	case parseNumber(string(text.(term.Atom))) == number:
		return fmt.Sprintf("atom_number(%s, %s)", textVar, numberVar)
	case kindOf(number) == integer:
		return fmt.Sprintf("atom_number(%s, N), %s =:= N", textVar, numberVar)
	}
	return fmt.Sprintf("atom_number(%s, N), %s is float(N)", textVar, numberVar)
}

func (d *diagnosis) place(s source) string {
	switch {
	case s.isBinding():
		return "in the binding of " + d.Names[s.index]
	case !s.isColumn() && s.clause.Place.Program == "":
		return "in the query"
	case !s.isColumn():
		return s.clause.Place.String()
	}
	name := ""
	if relation := d.relation(s); relation != nil && s.index < len(relation.Columns()) && relation.Columns()[s.index].Name != "" {
		name = " (" + relation.Columns()[s.index].Name + ")"
	}
	return fmt.Sprintf("in column %d%s of %s", s.index+1, name, s.predicate.Indicator)
}

func describeValue(t term.Term) string {
	noun := "text"
	switch kindOf(t) {
	case integer:
		noun = "integer"
	case wholeFloat, fraction:
		noun = "float"
	case composed:
		noun = "composed (NFC) text"
	case decomposed:
		noun = "decomposed (NFD) text"
	}
	return "the " + noun + " " + literal(t)
}

// literal returns source text for a value. Accented text is escaped, since its two forms would
// look the same, and a terminal or an editor may change one to the other.
func literal(t term.Term) string {
	if kindOf(t)&accented == 0 {
		return syntax.Quoted(t)
	}
	escapeQuotes := strings.NewReplacer(`\`, `\\`, `'`, `\'`)
	return "'" + syntax.EscapeToASCII(escapeQuotes.Replace(string(t.(term.Atom)))) + "'"
}
