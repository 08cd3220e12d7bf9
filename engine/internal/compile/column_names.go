package compile

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// Relation is a stored relation, as far as compiled rules depend on it.
type Relation struct {
	term.Indicator
	// Columns has a name, or "", for each argument. It is nil if no column has a name.
	Columns []string
}

// namedRelations returns the predicates of a name whose columns have names. Everything that
// needs the names of columns gets them here.
func (u *Unit) namedRelations(name term.Atom) []Relation { return u.namedByName()[name] }

func (u *Unit) namedByName() map[term.Atom][]Relation {
	for at := u; at != nil; at = at.outer {
		if at.level == programLevel {
			return at.named
		}
	}
	return nil
}

// ColumnNames returns the names of a predicate's columns, or nil.
func (u *Unit) ColumnNames(predicate term.Indicator) []string {
	for _, relation := range u.namedRelations(predicate.Name) {
		if relation.Indicator == predicate {
			return relation.Columns
		}
	}
	return nil
}

// HasColumnNames reports whether any predicate has names for its columns.
func (u *Unit) HasColumnNames() bool { return len(u.namedByName()) > 0 }

// resolveColumns finds the relation that a call means, and the argument for each column that
// it names. If there is no such relation, or more than one, problem says so.
func (u *Unit) resolveColumns(call syntax.NamedCall) (relation term.Indicator, arguments []int, problem string) {
	candidates := u.namedRelations(call.Relation)
	if len(candidates) == 0 {
		return relation, nil, u.whyUnnamed(call.Relation)
	}
	var problems, fitting []string
	for _, candidate := range candidates {
		found, why := candidate.arguments(call.Columns)
		if why != "" {
			problems = append(problems, why)
			continue
		}
		relation = candidate.Indicator
		arguments = found
		fitting = append(fitting, quotedIndicator(relation))
	}
	switch len(fitting) {
	case 0:
		return relation, nil, strings.Join(problems, "; and ")
	case 1:
		return relation, arguments, ""
	}
	return relation, nil, fmt.Sprintf("the columns could be those of %s; name a column that only one has, or give the arguments in order",
		strings.Join(fitting, " or "))
}

// arguments returns the argument that each name refers to, or the reason why one has none.
func (r Relation) arguments(names []string) (arguments []int, problem string) {
	for _, name := range names {
		matches := column.Find(r.Columns, name)
		written := syntax.Brief(term.Atom(name))
		switch {
		case len(matches) == 0:
			return nil, fmt.Sprintf("%s has no column %s; its columns are %s", quotedIndicator(r.Indicator), written, r.listColumns())
		case len(matches) > 1:
			return nil, fmt.Sprintf("%s could be column %d, %s, or column %d, %s, of %s; write the name exactly, in quotes, or give the arguments in order",
				written, matches[0]+1, syntax.Brief(term.Atom(r.Columns[matches[0]])), matches[1]+1, syntax.Brief(term.Atom(r.Columns[matches[1]])),
				quotedIndicator(r.Indicator))
		case slices.Contains(arguments, matches[0]):
			return nil, fmt.Sprintf("%s and %s are the same column of %s; name it once, and compare its value in another goal",
				syntax.Brief(term.Atom(names[slices.Index(arguments, matches[0])])), written, quotedIndicator(r.Indicator))
		}
		arguments = append(arguments, matches[0])
	}
	return arguments, ""
}

func (r Relation) listColumns() string {
	var names []string
	for _, spelling := range column.Spellings(r.Columns) {
		if spelling != "" {
			names = append(names, syntax.Brief(term.Atom(spelling)))
		}
	}
	return strings.Join(names, ", ")
}

// example returns a call that names the first column that it can.
func (r Relation) example() term.Term {
	call := syntax.NamedCall{Relation: r.Name}
	for _, spelling := range column.Spellings(r.Columns) {
		if spelling != "" && call.Columns == nil {
			call.Columns = []string{spelling}
			call.Values = []term.Term{&term.Var{Name: "X"}}
		}
	}
	return call.Term()
}

// whyUnnamed explains why no predicate of a name has named columns.
func (u *Unit) whyUnnamed(name term.Atom) string {
	var same []term.Indicator
	var similar []string
	for at := u; at != nil; at = at.outer {
		for indicator, predicate := range at.predicates {
			if indicator.Name == name && predicate.Origin != rule.Missing {
				same = append(same, indicator)
			}
		}
	}
	if len(same) > 0 {
		return fmt.Sprintf("the columns of %s have no names; give its arguments in order, or load it from a file with a header",
			quotedIndicator(slices.MinFunc(same, term.Indicator.Compare)))
	}
	for _, other := range u.similarNames(term.Indicator{Name: name}) {
		if u.ColumnNames(other) != nil {
			similar = append(similar, syntax.Brief(other.Name))
		}
	}
	advice := "load it from a file with a header"
	if similar != nil {
		advice = "did you mean " + strings.Join(similar, " or ") + "?"
	}
	return fmt.Sprintf("there is no relation %s; %s", syntax.Brief(name), advice)
}
