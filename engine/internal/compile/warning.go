package compile

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

const mostWarnings = 100

func newWarning(line int, format string, args ...any) warning {
	return warning{line, syntax.Clip(fmt.Sprintf(format, args...))}
}

// warnings adds those of compiled clauses to found, and returns all as text in line order.
func (u *Unit) warnings(found []warning, clauses []*clauseCompiler) []string {
	// Each suggestion compares a name with all others.
	const mostComparisons = 1 << 18
	reported := map[*rule.Predicate]bool{}
	for _, c := range clauses {
		found = append(append(found, c.earlyNegations...), c.hiddenLibraryCalls(reported)...)
		c.eachGoal(func(g *rule.Goal) {
			if g.Kind == rule.Call && g.Predicate.Origin == rule.Missing && !reported[g.Predicate] && len(reported) <= mostWarnings {
				advice := ""
				if len(reported)*len(u.predicates) < mostComparisons {
					advice = "; " + u.Suggest(g.Predicate.Indicator)
				}
				reported[g.Predicate] = true
				found = append(found, newWarning(c.lineOf(g), "%s calls %s, which does not exist yet%s", c.source.name, g.Predicate.Indicator, advice))
			}
		})
	}
	slices.SortStableFunc(found, func(a, b warning) int { return a.line - b.line })
	var texts []string
	for _, w := range found[:min(len(found), mostWarnings)] {
		texts = append(texts, fmt.Sprintf("line %d: %s", w.line, w.text))
	}
	if len(found) > mostWarnings {
		texts = append(texts, "there are more warnings than these")
	}
	return texts
}

// emptyTables warns of table declarations that name nothing, as a misspelt one does.
func (l *linker) emptyTables(source *Source) (found []warning) {
	isDynamic := map[term.Indicator]bool{}
	for _, declared := range source.declarations {
		isDynamic[declared.name] = isDynamic[declared.name] || declared.directive == "dynamic"
	}
	for _, declared := range source.declarations {
		if d := l.byName[declared.name]; declared.directive == "table" && len(d.Clauses) == 0 && !isDynamic[d.Indicator] {
			found = append(found, newWarning(int(declared.pos.Line), "%s is tabled but has no clauses, so it is false", d.Indicator))
		}
	}
	return found
}

// Hides reports whether a predicate of that name would take the place of one of the library's.
func (u *Unit) Hides(name term.Indicator) bool {
	return u.library().predicates[name] != nil && !private(name)
}

// hiddenLibraryCalls warns of calls that reach a stored relation, though the list
// among their arguments suggests that they mean the library predicate of that name.
func (c *clauseCompiler) hiddenLibraryCalls(reported map[*rule.Predicate]bool) (found []warning) {
	isList := func(t term.Term) bool {
		_, isCell := term.Match(t, term.Cons, 2)
		return isCell
	}
	c.eachGoal(func(g *rule.Goal) {
		p := g.Predicate
		if _, args, _ := term.Callable(g.Source); p != nil && p.Stored && p.Written == 0 && !reported[p] &&
			slices.ContainsFunc(args, isList) && c.unit.Hides(p.Indicator) {
			reported[p] = true
			found = append(found, newWarning(c.lineOf(g), "%s reads the stored relation %s, which hides the library predicate of that name; "+
				"if the library's is meant, store the facts under another name and drop the relation", syntax.Brief(g.Source), p.Indicator))
		}
	})
	return found
}

func (c *clauseCompiler) lineOf(g *rule.Goal) int {
	return int(cmp.Or(posOf(g.Source).Line, c.source.pos.Line))
}
