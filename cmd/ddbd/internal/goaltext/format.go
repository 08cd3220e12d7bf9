package goaltext

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// QuoteName quotes a predicate name if the syntax requires it. It prefers double quotes,
// because users put goals inside a shell's single quotes.
func QuoteName(name string) string {
	quoted := syntax.Quoted(term.Atom(name))
	if quoted == "'"+name+"'" && !strings.Contains(name, `"`) {
		return `"` + name + `"`
	}
	return quoted
}

// OpenCall returns a goal that calls a predicate with a distinct variable for each argument.
// The variables are named after the columns, as in staff(Name, ReportsTo).
func OpenCall(predicate engine.Predicate) string {
	if predicate.Arity == 0 {
		return QuoteName(predicate.Name)
	}
	var variables []string
	for i := range predicate.Arity {
		variable := ""
		if i < len(predicate.Columns) {
			variable = variableName(predicate.Columns[i].Name)
		}
		if variable == "" {
			variable = fmt.Sprint("X", i+1)
		}
		for slices.Contains(variables, variable) {
			variable += fmt.Sprint(i + 1)
		}
		variables = append(variables, variable)
	}
	return QuoteName(predicate.Name) + "(" + strings.Join(variables, ", ") + ")"
}

// NamedCall returns a goal that reads the first columns of a wide relation by name, as in
// staff{name: Name, reports_to: ReportsTo}. It returns "" if the relation is not wide, or has no names.
func NamedCall(predicate engine.Predicate) string {
	const shown = 2
	var header, columns []string
	for _, c := range predicate.Columns {
		header = append(header, c.Name)
	}
	for i, spelling := range column.Spellings(header) {
		if spelling != "" && len(columns) < shown {
			columns = append(columns, QuoteName(spelling)+": "+cmp.Or(variableName(spelling), fmt.Sprint("X", i+1)))
		}
	}
	if predicate.Arity < column.Wide || columns == nil {
		return ""
	}
	name := QuoteName(predicate.Name)
	// A name such as table is a prefix operator, unless it is in double quotes.
	if read, err := syntax.ReadGoal(name + "{a: b}"); err != nil || !read.HasNamedCall {
		name = `"` + predicate.Name + `"`
	}
	return name + "{" + strings.Join(columns, ", ") + "}"
}

// variableName turns a column name such as "reports to" into ReportsTo. It returns "" if
// the result would not start with a capital letter.
func variableName(column string) string {
	var name []rune
	for _, word := range Words(column) {
		letters := []rune(word)
		letters[0] = unicode.ToUpper(letters[0])
		name = append(name, letters...)
	}
	if len(name) == 0 || !unicode.IsUpper(name[0]) {
		return ""
	}
	return string(name)
}

// Words returns the runs of letters and digits in text.
func Words(text string) []string {
	return strings.FieldsFunc(text, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
}
