package column

import (
	"fmt"
	"math/big"
	"strings"

	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// Declared is a column of a relation directive.
type Declared struct {
	Name, Type string
	// Optional says that the column may hold null.
	Optional bool
}

// Relation is what a relation directive says.
type Relation struct {
	Name    term.Atom
	Columns []Declared
}

// Indicator returns the relation's name and arity.
func (r *Relation) Indicator() term.Indicator {
	return term.Indicator{Name: r.Name, Arity: len(r.Columns)}
}

// Names returns the names of the columns.
func (r *Relation) Names() []string {
	names := make([]string, len(r.Columns))
	for i, c := range r.Columns {
		names[i] = c.Name
	}
	return names
}

// String returns the relation's name and those of its columns, for a message.
func (r *Relation) String() string {
	return syntax.ShortenMessage(fmt.Sprintf("%s(%s)", syntax.Brief(r.Name), strings.Join(r.Names(), ", ")))
}

// Holds reports whether a value may be stored in the column as it is.
func (c Declared) Holds(value term.Term) bool {
	if value == term.Atom("null") {
		return c.Optional
	}
	return HasType(value, c.Type)
}

// Widen returns the float that equals an integer, if the column holds floats and there is one.
// Otherwise it returns the value itself.
func (c Declared) Widen(value term.Term) term.Term {
	if c.Type != "float" && c.Type != "money" {
		return value
	}
	var exact big.Float
	switch integer := value.(type) {
	case term.Int:
		exact.SetInt64(int64(integer))
	case term.Big:
		exact.SetInt(integer.Int)
	default:
		return value
	}
	if float, accuracy := exact.Float64(); accuracy == big.Exact {
		return term.Float(float)
	}
	return value
}

// Fit widens the values of a row in place, and returns "" or why the relation cannot hold the row.
func (r *Relation) Fit(row []term.Term) (problem string) {
	for i, c := range r.Columns {
		row[i] = c.Widen(row[i])
		if !c.Holds(row[i]) {
			return r.Misfit(i, row[i])
		}
	}
	return ""
}

// Misfit says why column i cannot hold a value.
func (r *Relation) Misfit(i int, value term.Term) string {
	c := r.Columns[i]
	place := fmt.Sprintf("column %d (%s) of %s", i+1, c.Name, syntax.Brief(r.Name))
	if value == term.Atom("null") {
		return fmt.Sprintf("%s cannot be null; give it a value, or declare it as optional(%s)", place, c.Type)
	}
	kind, _, _ := strings.Cut(c.Type, ":")
	advice := map[string]string{
		"date": "; write a date as text, such as '2025-01-31'", "timestamp": "; write a timestamp as text in UTC, such as '2025-01-31T09:30:00Z'",
	}[kind]
	return fmt.Sprintf("%s is declared as %s, which %s is not%s", place, kind, syntax.Brief(value), advice)
}
