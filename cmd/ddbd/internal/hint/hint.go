// Package hint recognises a newcomer's common mistakes in goals and programs, and says how
// to correct them.
package hint

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/goaltext"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/reply"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// maxSuggestions is the largest number of relations that are suggested for one error.
const maxSuggestions = 3

// A Catalogue lists the predicates of a database.
type Catalogue interface {
	Predicates(context.Context) ([]engine.Predicate, error)
}

// ForGoal appends hints to a syntax error or an existence error that a goal caused: that the
// goal is really a rule, or how to call the stored relations that it seems to mean. It
// returns any other error unchanged.
func ForGoal(ctx context.Context, db Catalogue, err error, goal string) error {
	code := diagnostic.Code(err)
	if code != fault.Syntax && code != fault.Existence {
		return err
	}
	if isRule(goal) {
		return fmt.Errorf("%w\nThis is a rule, not a goal. Put it in a .dl or .pl file, and load that", err)
	}
	if code == fault.Existence && !strings.Contains(err.Error(), "there is no ") {
		return err // the relation was found, and the message says what is wrong with its columns
	}
	predicates, _ := db.Predicates(ctx) // without the list, err just gets no hints
	// The error message is searched too, because it names a bad call made inside a rule.
	calls := normaliseCalls(goal + "\n" + err.Error())
	suggestions := 0
	for _, predicate := range predicates {
		var isMeant bool
		if code == fault.Syntax {
			isMeant = callsUnquoted(goal, predicate.Name)
		} else {
			isMeant = callsNameOrColumn(calls, predicate)
		}
		if isMeant && predicate.Facts > 0 && suggestions < maxSuggestions {
			err = fmt.Errorf("%w\nThe relation is called as %s", err, reply.Printable(goaltext.OpenCall(predicate)))
			// The message about a wrong arity has an example already.
			if named := goaltext.NamedCall(predicate); named != "" && !strings.Contains(err.Error(), syntax.Quoted(term.Atom(predicate.Name))+"{") {
				err = fmt.Errorf("%w\nOr name just the columns that you need, as in %s", err, reply.Printable(named))
			}
			suggestions++
		}
	}
	return err
}

// ForUnquotedRelation appends a hint to a program's syntax error if the program calls a
// relation without the quotes that its name needs. path is the relation's file.
func ForUnquotedRelation(err error, source, relation, path string) error {
	if diagnostic.Code(err) != fault.Syntax || !callsUnquoted(source, relation) {
		return err
	}
	return fmt.Errorf("%w\nThe name of the relation in %s needs quotes, as in %s(...)", err, path, goaltext.QuoteName(relation))
}

func isRule(text string) bool {
	clause, err := syntax.ReadGoal(text)
	if err != nil {
		return false
	}
	_, ok := term.Match(clause.Term, ":-", 2)
	return ok
}

// callsUnquoted reports whether name needs quotes and text calls it without them.
func callsUnquoted(text, name string) bool {
	return name != "" && goaltext.QuoteName(name) != name && (strings.Contains(text, name+"(") || strings.Contains(text, name+"{"))
}

// callsNameOrColumn reports whether a text from normaliseCalls calls the predicate, or calls
// one of its columns as if the column were a predicate.
func callsNameOrColumn(calls string, predicate engine.Predicate) bool {
	isCalled := func(name string) bool { return name != "" && strings.Contains(calls, normaliseCalls(name+"(")) }
	return isCalled(predicate.Name) ||
		slices.ContainsFunc(predicate.Columns, func(column engine.Column) bool { return isCalled(column.Name) })
}

// afterPredicateName matches what follows a predicate's name: "(", "{" or the start of "/ARITY".
var afterPredicateName = regexp.MustCompile(`[({]|/\d`)

// normaliseCalls removes differences of case and punctuation, so that "Team Members(" and
// "team_members/5" both become " team members( ".
func normaliseCalls(text string) string {
	var pieces []string
	for _, piece := range afterPredicateName.Split(strings.ToLower(text), -1) {
		pieces = append(pieces, " "+strings.Join(goaltext.Words(piece), " "))
	}
	return strings.Join(pieces, "(")
}

var (
	quotedText = regexp.MustCompile(`'[^']*'|"[^"]*"`)
	// hyphenatedArgument matches an argument such as python3-numpy. The engine warns of dates.
	hyphenatedArgument = regexp.MustCompile(`[(,]\s*(\p{Ll}[\pL\pN_]*(?:-[\p{Ll}\pN][\pL\pN_]*)+)\s*[,)]`)
)

// HyphenWarnings returns a warning if a goal has an unquoted argument with a hyphen. Prolog
// reads such an argument as a subtraction, which is a likely reason for a goal to be false.
func HyphenWarnings(goal string) []string {
	withoutQuotedText := quotedText.ReplaceAllString(goal, "q")
	match := hyphenatedArgument.FindStringSubmatch(withoutQuotedText)
	if match == nil {
		return nil
	}
	return []string{fmt.Sprintf(`%s is a term with the operator -; if it is meant as text, write "%[1]s"`, match[1])}
}
