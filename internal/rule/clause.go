package rule

import (
	"fmt"

	"github.com/ddbd/ddbd/internal/term"
)

// Clause is Head :- Body.
type Clause struct {
	Head []Term
	Body *Goal
	// Names has the name of each variable, by number.
	Names []string
	Place Place
}

// NewVar adds a variable that does not occur in the source, and returns it.
func (c *Clause) NewVar() Term {
	c.Names = append(c.Names, "_")
	return Var(len(c.Names) - 1)
}

// Place is where a clause was written. Program is empty for the library and for queries.
type Place struct {
	Rule    term.Indicator
	Program string
	Line    int
}

// String returns a phrase for messages, or "" if the clause is in no program.
func (p Place) String() string {
	if p.Program == "" {
		return ""
	}
	return fmt.Sprintf("in the rule for %s at line %d of program %s", p.Rule, p.Line, p.Program)
}
