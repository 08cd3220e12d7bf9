package compile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// maxWarnings bounds the warnings that are reported for one program.
const maxWarnings = 100

// warning is a message about one line of a program.
type warning struct {
	line int
	text string
}

func newWarning(line int, format string, args ...any) warning {
	return warning{line, syntax.ShortenMessage(fmt.Sprintf(format, args...))}
}

// warnings adds the warnings about compiled clauses to found, and returns them all as text,
// in line order.
func (u *Unit) warnings(found []warning, clauses []*clauseCompiler) []string {
	// Each suggestion compares a name with every predicate, so their number is limited.
	const maxComparisons = 1 << 18
	reported := map[*rule.Predicate]bool{}
	for _, compiler := range clauses {
		found = append(found, compiler.warnings...)
		found = append(found, compiler.hiddenLibraryCalls(reported)...)
		compiler.eachGoal(func(goal *rule.Goal) {
			callsMissing := goal.Kind == rule.Call && goal.Predicate.Origin == rule.Missing
			if callsMissing && !reported[goal.Predicate] && len(reported) <= maxWarnings {
				reported[goal.Predicate] = true
				if problem := u.whyUnresolved(goal.Predicate.Indicator); problem != "" {
					found = append(found, newWarning(compiler.lineOf(goal), "%s cannot run yet: %s", compiler.source.name, problem))
					return
				}
				advice := ""
				if len(reported)*len(u.predicates) < maxComparisons {
					advice = "; " + u.suggest(goal.Predicate.Indicator)
				}
				found = append(found, newWarning(compiler.lineOf(goal), "%s calls %s, which does not exist yet%s", compiler.source.name, goal.Predicate.Indicator, advice))
			}
		})
	}
	slices.SortStableFunc(found, func(a, b warning) int { return a.line - b.line })
	var texts []string
	for _, w := range found[:min(len(found), maxWarnings)] {
		texts = append(texts, fmt.Sprintf("line %d: %s", w.line, w.text))
	}
	if len(found) > maxWarnings {
		texts = append(texts, "there are more warnings than these")
	}
	return texts
}

// emptyTables warns of each table declaration for a predicate that has no clauses and is not
// dynamic. The name is probably misspelt.
func (l *linker) emptyTables(source *Source) (found []warning) {
	isDynamic := map[term.Indicator]bool{}
	for _, declared := range source.declarations {
		isDynamic[declared.name] = isDynamic[declared.name] || declared.directive == "dynamic"
	}
	for _, declared := range source.declarations {
		def := l.byName[declared.name]
		if declared.directive == "table" && len(def.Clauses) == 0 && !isDynamic[def.Indicator] {
			found = append(found, newWarning(int(declared.pos.Line), "%s is tabled but has no clauses, so it is false", def.Indicator))
		}
	}
	return found
}

// Hides reports whether a user's predicate or relation with this name would hide a library predicate.
func (u *Unit) Hides(name term.Indicator) bool {
	return u.library().predicates[name] != nil && !private(name)
}

// hiddenLibraryCalls warns of calls that read a stored relation although a list among their
// arguments suggests that they mean the library predicate of the same name. It skips the
// predicates in reported, and adds those that it warns of.
func (c *clauseCompiler) hiddenLibraryCalls(reported map[*rule.Predicate]bool) (found []warning) {
	isList := func(arg term.Term) bool {
		_, isCell := term.Match(arg, term.Cons, 2)
		return isCell
	}
	c.eachGoal(func(goal *rule.Goal) {
		predicate := goal.Predicate
		_, args, _ := term.Callable(goal.Source)
		onlyStored := predicate != nil && predicate.Stored && predicate.SourceClauseCount == 0
		if onlyStored && !reported[predicate] && slices.ContainsFunc(args, isList) && c.unit.Hides(predicate.Indicator) {
			reported[predicate] = true
			found = append(found, newWarning(c.lineOf(goal), "%s reads the stored relation %s, which hides the library predicate of that name; "+
				"if the library's is meant, store the facts under another name and drop the relation", syntax.Brief(goal.Source), predicate.Indicator))
		}
	})
	return found
}

// lineOf returns the line of a goal or, if the goal has no position, of its clause.
func (c *clauseCompiler) lineOf(goal *rule.Goal) int {
	return int(cmp.Or(posOf(goal.Source).Line, c.source.pos.Line))
}
