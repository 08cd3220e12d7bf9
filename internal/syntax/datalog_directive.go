package syntax

import (
	"strings"

	"github.com/ddbd/ddbd/internal/term"
)

// DatalogPrefix is the text that AsDatalog inserts. It has no line break, so the lines of the
// program keep their numbers. The columns of line 1 grow by its length.
const DatalogPrefix = ":- datalog. "

// IsDatalog reports whether the first clause of a program is the directive :- datalog. It reads no
// further than that clause.
func IsDatalog(source string) bool {
	for clause, err := range Clauses(source) {
		args, isDirective := term.Match(clause.Term, ":-", 1)
		return err == nil && isDirective && args[0] == term.Atom("datalog")
	}
	return false
}

// AsDatalog returns the program that a .dl file stands for. Unless source already starts with
// :- datalog, that is DatalogPrefix followed by source without its byte order mark.
func AsDatalog(source string) string {
	if IsDatalog(source) {
		return source
	}
	return DatalogPrefix + strings.TrimPrefix(source, "\ufeff")
}
