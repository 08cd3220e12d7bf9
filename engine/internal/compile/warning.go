package compile

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

const mostWarnings = 100

// warnings adds those of compiled clauses to found, and returns all as text in line order.
func (u *Unit) warnings(found []warning, clauses []*clauseCompiler) []string {
	reported := map[*rule.Predicate]bool{}
	for _, c := range clauses {
		found = append(found, c.earlyNegations...)
		c.eachGoal(func(g *rule.Goal) {
			if g.Kind == rule.Call && g.Predicate.Origin == rule.Missing && !reported[g.Predicate] && len(reported) <= mostWarnings {
				reported[g.Predicate] = true
				found = append(found, warning{c.lineOf(g), fmt.Sprintf("%s calls %s, which does not exist yet; %s",
					c.source.name, g.Predicate.Indicator, u.Suggest(g.Predicate.Indicator))})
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
			found = append(found, warning{int(declared.pos.Line), fmt.Sprintf("%s is tabled but has no clauses, so it is false", d.Indicator)})
		}
	}
	return found
}

func (c *clauseCompiler) lineOf(g *rule.Goal) int {
	return int(cmp.Or(posOf(g.Source).Line, c.source.pos.Line))
}

// negationPath is what lies behind on one way through a body.
type negationPath struct {
	used rule.VarSet
	// negated has the variables that a negation has met before any other goal did.
	negated map[int]*rule.Goal
}

func (p negationPath) fork() negationPath { return negationPath{p.used.Clone(), maps.Clone(p.negated)} }

// checkNegations warns of each negation with a variable that only a later goal binds.
func (c *clauseCompiler) checkNegations(bound rule.VarSet) {
	c.findEarlyNegations(c.clause.Body, &negationPath{bound, map[int]*rule.Goal{}})
}

func (c *clauseCompiler) findEarlyNegations(g *rule.Goal, path *negationPath) {
	switch {
	case g.Kind == rule.Conditional && (g.Construct == rule.Not || g.Construct == rule.Tnot):
		inside := negationPath{path.used.Clone(), map[int]*rule.Goal{}}
		c.findEarlyNegations(g.Goals[0], &inside)
		rule.EachVar(g.Args, func(n int) {
			if !path.used.Has(n) && path.negated[n] == nil && len(path.negated) <= mostWarnings {
				path.negated[n] = g
			}
		})
	case g.Kind == rule.Conditional:
		c.followBranches(path, rule.Sequence(g.Goals[0], g.Goals[1]), g.Goals[2])
	case g.Kind == rule.Or:
		c.followBranches(path, g.Goals...)
	case g.Kind == rule.Reify || g.Kind == rule.Catch:
		c.useVars(g.Args, path)
		c.followBranches(path, g.Goals...)
	default:
		for _, inner := range g.Goals {
			c.findEarlyNegations(inner, path)
		}
		c.useVars(g.Args, path)
	}
}

func (c *clauseCompiler) followBranches(path *negationPath, branches ...*rule.Goal) {
	before := path.fork()
	for _, branch := range branches {
		after := before.fork()
		c.findEarlyNegations(branch, &after)
		path.used = path.used.Union(after.used)
		if len(path.negated) <= mostWarnings {
			maps.Copy(path.negated, after.negated)
		}
	}
}

func (c *clauseCompiler) useVars(args []rule.Term, path *negationPath) {
	rule.EachVar(args, func(n int) {
		if negation := path.negated[n]; negation != nil && !path.used.Has(n) && len(c.earlyNegations) <= mostWarnings {
			w := warning{c.lineOf(negation), fmt.Sprintf("the negation of %s comes before the goal that binds %s; "+
				"unless %[2]s is always given, move the negation after that goal", syntax.Brief(negation.Source), c.clause.Names[n])}
			if !slices.Contains(c.earlyNegations, w) {
				c.earlyNegations = append(c.earlyNegations, w)
			}
		}
		path.used.Add(n)
	})
}
