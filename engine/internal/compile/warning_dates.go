package compile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/term"
)

// unquotedDate is a term such as 2024-01-31, which is two subtractions.
type unquotedDate struct {
	written *term.Compound

	year, month, day term.Int
}

// checkDates warns of the first date without quotes in a predicate's clauses.
func (d *definition) checkDates() {
	for _, clause := range d.written {
		date := cmp.Or(findDate(clause.head...), findDate(clause.body))
		if date != nil {
			d.warnIn(clause.program, int(cmp.Or(date.written.Pos.Line, clause.pos.Line)), "%s", describeDate(d.String(), date))
			return
		}
	}
}

func findDate(terms ...term.Term) (date *unquotedDate) {
	for _, t := range terms {
		if _, isCompound := t.(*term.Compound); isCompound {
			term.Walk(t, func(part term.Term) bool {
				date = cmp.Or(date, asDate(part))
				return date == nil
			})
		}
	}
	return date
}

// asDate recognises Year-Month-Day, and the year after the day and the month in either order,
// with - or / between them.
func asDate(t term.Term) *unquotedDate {
	outer, isCompound := t.(*term.Compound)
	if !isCompound || len(outer.Args) != 2 || outer.Name != "-" && outer.Name != "/" {
		return nil
	}
	inner, ok := term.Match(outer.Args[0], outer.Name, 2)
	if !ok {
		return nil
	}
	// What is not an integer becomes 0, which is no part of a date.
	first, _ := inner[0].(term.Int)
	second, _ := inner[1].(term.Int)
	third, _ := outer.Args[1].(term.Int)
	readings := []unquotedDate{{outer, first, second, third}, {outer, third, second, first}, {outer, third, first, second}}
	i := slices.IndexFunc(readings, func(d unquotedDate) bool {
		return d.year >= 1900 && d.year < 2200 && d.month >= 1 && d.month <= 12 && d.day >= 1 && d.day <= 31
	})
	if i < 0 {
		return nil
	}
	return new(readings[i])
}

func describeDate(subject string, date *unquotedDate) string {
	operation := "subtraction"
	if date.written.Name == "/" {
		operation = "division"
	}
	return fmt.Sprintf(`%s has a date without quotes, which is read as a %s; write "%d-%02d-%02d"`, subject, operation, date.year, date.month, date.day)
}
