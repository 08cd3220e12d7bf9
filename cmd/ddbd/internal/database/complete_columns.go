package database

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// AsNamedGoal is like AsGoal, but offers a wide relation with a brace, as in "employee{".
func AsNamedGoal(predicate engine.Predicate) (string, bool) {
	if predicate.Arity < column.Wide || len(columnKeys(predicate)) < predicate.Arity {
		return AsGoal(predicate)
	}
	return strings.TrimSuffix(syntax.Quoted(syntax.NamedCall{Relation: term.Atom(predicate.Name)}.Term()), "}"), true
}

// ColumnKeys returns the names of a relation's columns as a goal writes them. The relation's name
// is as typed, with any quotes. It returns nothing if the predicates cannot be listed in time.
func ColumnKeys(ctx context.Context, db Database, relation string) []string {
	ctx, cancel := context.WithTimeout(ctx, completionTimeout)
	defer cancel()
	predicates, _ := db.Predicates(ctx)
	var keys []string
	for _, predicate := range predicates {
		spellings := []string{syntax.Quoted(term.Atom(predicate.Name)), "'" + predicate.Name + "'", `"` + predicate.Name + `"`}
		if slices.Contains(spellings, relation) {
			keys = append(keys, columnKeys(predicate)...)
		}
	}
	return keys
}

// startsAsName matches a name that starts with a letter or a quote, and so not a symbol such as #.
var startsAsName = regexp.MustCompile(`^[\pL']`)

// columnKeys leaves out the columns that have no name.
func columnKeys(predicate engine.Predicate) []string {
	var header, keys []string
	for _, c := range predicate.Columns {
		header = append(header, c.Name)
	}
	for _, name := range column.Spellings(header) {
		if name == "" {
			continue
		}
		key := syntax.Quoted(term.Atom(name))
		if !startsAsName.MatchString(key) {
			key = "'" + strings.ReplaceAll(key, `\`, `\\`) + "'"
		}
		keys = append(keys, key)
	}
	return keys
}
