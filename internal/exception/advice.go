package exception

import (
	"strings"

	"github.com/ddbd/ddbd/internal/isotime"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// NullAdvice returns the message for null where a Prolog rule needs a value, such as "a number".
func NullAdvice(needed string) string {
	return "null is a missing value, not " + needed + `; leave such rows out first with X \== null, or use Datalog, which allows for null`
}

// textAdvice returns the message for text in arithmetic. The standard order puts all text, null
// included, after every number, and null after every date. So @< is advised only with a guard.
func textAdvice(culprit term.Term) string {
	atom, _ := culprit.(term.Atom)
	if atom == "null" {
		return NullAdvice("a number")
	}
	problem := syntax.Brief(culprit) + " is text, not a number; "
	if _, isNumber := syntax.ReadNumber(strings.TrimSpace(string(atom))); isNumber {
		return problem + "convert it with number_string(N, Text), or load its column as numbers"
	}
	const ordering = `use Datalog, or write X \== null, X @< Y`
	if _, _, isTime := isotime.Parse(string(atom)); isTime {
		return problem + "to calculate with dates, use date_add/3 or date_diff/4; to compare them, " + ordering
	}
	return problem + "among numbers, leave such rows out first with number(X); to compare text with text, " + ordering
}
