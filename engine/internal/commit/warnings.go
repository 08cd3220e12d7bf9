package commit

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/schema"
	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// maxCheckedRelations bounds the warnings about facts, and the search for near names.
const maxCheckedRelations = 20

func (a *attempt) warn(format string, args ...any) {
	warning := schema.Warning{Text: syntax.ShortenMessage(fmt.Sprintf(format, args...))}
	if !slices.Contains(a.warnings, warning) {
		a.warnings = append(a.warnings, warning)
	}
}

// warnAboutFacts adds the warnings about the facts of the write.
func (a *attempt) warnAboutFacts() error {
	missing := 0
	for i, facts := range slices.Concat(a.write.Delete, a.write.Insert) {
		relation, err := a.before.Snapshot.Relation(facts.Relation)
		switch {
		case err != nil:
			return err
		case slices.Contains(a.write.Drop, facts.Relation), a.declaring.Declarations().Relation(facts.Relation) != nil:
		case relation != nil:
			a.warnAboutTypes(relation.Columns(), facts)
		case missing == maxCheckedRelations:
		case i < len(a.write.Delete):
			missing++
			a.warn("there is no stored relation %s to delete from%s", facts.Relation, a.lookalike(facts.Relation, "; did you mean %s?"))
		default:
			missing++
			if other := a.lookalike(facts.Relation, "%s"); other != "" && !a.isExpected(facts.Relation) {
				a.warn("%s", besideWarning(facts.Relation, other))
			}
		}
	}
	return nil
}

func besideWarning(created term.Indicator, other string) string {
	return fmt.Sprintf("%s is a new relation, beside %s; if you meant that one, drop %[1]s and send the facts again", created, other)
}

// isExpected reports whether a program defines or declares a relation, or may do so after the write.
func (a *attempt) isExpected(name term.Indicator) bool {
	return isDeclared(a.before, name) || a.programs != nil && slices.Contains(a.programs.Defined, name)
}

func isDeclared(view *session.View, name term.Indicator) bool {
	rules, err := view.Rules()
	return err == nil && isDefined(rules.Unit, name)
}

// lookalike formats a predicate that name may have been meant for, or returns "" if there is none.
func (a *attempt) lookalike(name term.Indicator, format string) string {
	if other, ok := findLookalike(a.before, name, a.write.Drop); ok {
		return fmt.Sprintf(format, other)
	}
	return ""
}

// findLookalike returns a stored or declared relation with the same name and another arity, or else
// one with nearly the same name.
func findLookalike(view *session.View, name term.Indicator, except []term.Indicator) (found term.Indicator, ok bool) {
	var others []term.Indicator
	relations, _ := view.Snapshot.Relations() // the write itself will report a failure
	for _, relation := range relations {
		others = append(others, relation.Indicator())
	}
	if programs, _ := view.Snapshot.Programs(); len(programs) > 0 {
		if rules, err := view.Rules(); err == nil {
			for _, p := range rules.Unit.Predicates() {
				if p.SourceClauseCount == 0 && !p.Stored {
					others = append(others, p.Indicator)
				}
			}
		}
	}
	for _, other := range others {
		switch {
		case other == name || slices.Contains(except, other):
		case other.Name == name.Name:
			return other, true
		case !ok && compile.IsTypoOf(name.Name, other.Name):
			found, ok = other, true
		}
	}
	return found, ok
}

// warnAboutTypes warns about the first value in each column that does not have the column's type.
func (a *attempt) warnAboutTypes(columns []storage.Column, facts storage.Facts) {
	for i, described := range columns[:min(len(columns), facts.Relation.Arity)] {
		at := slices.IndexFunc(facts.Rows, func(row []term.Term) bool {
			return row[i] != term.Atom("null") && !column.HasType(row[i], described.Type)
		})
		if at < 0 || len(a.warnings) >= maxCheckedRelations {
			continue
		}
		name := fmt.Sprint(i + 1)
		if described.Name != "" {
			name = fmt.Sprintf("%d (%s)", i+1, described.Name)
		}
		a.warn("column %s of %s has the type %s, which %s is not, so it matches none of the values that were loaded",
			name, facts.Relation, described.Type, syntax.Brief(facts.Rows[at][i]))
	}
}
