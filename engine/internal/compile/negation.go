package compile

import (
	"maps"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
)

// negationPath is what lies behind on one way through a body.
type negationPath struct {
	used rule.VarSet
	// negated has the variables that a negation has met before any other goal did.
	negated map[int]*rule.Goal
}

func (p negationPath) fork() negationPath { return negationPath{p.used.Clone(), maps.Clone(p.negated)} }

// checkNegations warns of each negation with a variable that only a later goal binds.
func (c *clauseCompiler) checkNegations(bound rule.VarSet) {
	negates := false
	c.clause.Body.Walk(func(g *rule.Goal) { negates = negates || isNegation(g) })
	// Following a branch copies a set of the variables, which a warning is not worth in a huge clause.
	const mostVariables = 1 << 12
	if negates && len(c.vars) <= mostVariables {
		c.findEarlyNegations(c.clause.Body, &negationPath{bound, map[int]*rule.Goal{}})
	}
}

func isNegation(g *rule.Goal) bool {
	return g.Kind == rule.Conditional && (g.Construct == rule.Not || g.Construct == rule.Tnot)
}

func (c *clauseCompiler) findEarlyNegations(g *rule.Goal, path *negationPath) {
	c.spend(1 + len(path.used)/8 + len(path.negated))
	switch {
	case isNegation(g):
		inside := negationPath{path.used.Clone(), map[int]*rule.Goal{}}
		c.findEarlyNegations(g.Condition(), &inside)
		rule.EachVar(g.Args, func(n int) {
			if !path.used.Has(n) && path.negated[n] == nil && len(path.negated) <= mostWarnings {
				path.negated[n] = g
			}
		})
	case g.Kind == rule.Conditional:
		c.followBranches(path, rule.Sequence(g.Condition(), g.Then()), g.Else())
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
			w := newWarning(c.lineOf(negation), "the negation of %s comes before the goal that binds %s; "+
				"unless %[2]s is always given, move the negation after that goal", syntax.Brief(negation.Source), c.clause.Names[n])
			if !slices.Contains(c.earlyNegations, w) {
				c.earlyNegations = append(c.earlyNegations, w)
			}
		}
		path.used.Add(n)
	})
}
