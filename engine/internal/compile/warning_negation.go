package compile

import (
	"maps"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
)

// negationPath is what has been seen so far on one path through a clause's body.
type negationPath struct {
	used rule.VarSet // the variables that are given or have occurred outside a negation
	// negated maps each variable that first occurred in a negation to that negation.
	negated map[int]*rule.Goal
}

func (p negationPath) fork() negationPath { return negationPath{p.used.Clone(), maps.Clone(p.negated)} }

// checkNegations adds to warnings a warning for each negation with a variable that
// only a later goal binds. bound has the variables whose values are given.
func (c *clauseCompiler) checkNegations(bound rule.VarSet) {
	negates := false
	c.clause.Body.Walk(func(goal *rule.Goal) { negates = negates || isNegation(goal) })
	// Each branch copies a set of variables, which costs too much in a huge clause.
	const maxVariables = 1 << 12
	if negates && len(c.vars) <= maxVariables {
		c.findEarlyNegations(c.clause.Body, &negationPath{bound, map[int]*rule.Goal{}})
	}
}

func isNegation(goal *rule.Goal) bool {
	return goal.Kind == rule.Conditional && (goal.Construct == rule.Not || goal.Construct == rule.Tnot)
}

// findEarlyNegations walks a goal in the order of execution, and updates path.
func (c *clauseCompiler) findEarlyNegations(goal *rule.Goal, path *negationPath) {
	c.spend(1 + len(path.used)/8 + len(path.negated))
	switch {
	case isNegation(goal):
		inside := negationPath{path.used.Clone(), map[int]*rule.Goal{}}
		c.findEarlyNegations(goal.Condition(), &inside)
		rule.EachVar(goal.Args, func(number int) {
			if !path.used.Has(number) && path.negated[number] == nil && len(path.negated) <= maxWarnings {
				path.negated[number] = goal
			}
		})
	case goal.Kind == rule.Conditional:
		c.followBranches(path, rule.Sequence(goal.Condition(), goal.Then()), goal.Else())
	case goal.Kind == rule.Or:
		c.followBranches(path, goal.Goals...)
	case goal.Kind == rule.Reify || goal.Kind == rule.Catch:
		c.useVars(goal.Args, path)
		c.followBranches(path, goal.Goals...)
	default:
		for _, inner := range goal.Goals {
			c.findEarlyNegations(inner, path)
		}
		c.trustPassedParameters(goal, path)
		c.useVars(goal.Args, path)
	}
}

// trustPassedParameters marks as used the variables of the head that a goal puts into a term,
// such as a list of visited values. The caller gives those.
func (c *clauseCompiler) trustPassedParameters(goal *rule.Goal, path *negationPath) {
	if len(path.negated) == 0 || c.unit.level != programLevel {
		return
	}
	var parameters, passed rule.VarSet
	parameters.AddAll(c.clause.Head...)
	for _, arg := range goal.Args {
		if arg.IsStruct() {
			passed.AddAll(arg)
		}
	}
	c.spend(len(c.clause.Head))
	path.used = path.used.Union(passed.Intersect(parameters))
}

// followBranches walks each alternative from the same starting point, and merges the results into path.
func (c *clauseCompiler) followBranches(path *negationPath, branches ...*rule.Goal) {
	before := path.fork()
	for _, branch := range branches {
		after := before.fork()
		c.findEarlyNegations(branch, &after)
		path.used = path.used.Union(after.used)
		if len(path.negated) <= maxWarnings {
			maps.Copy(path.negated, after.negated)
		}
	}
}

// useVars marks the variables of args as used, and warns of any that a negation met first.
func (c *clauseCompiler) useVars(args []rule.Term, path *negationPath) {
	rule.EachVar(args, func(number int) {
		negation := path.negated[number]
		if negation != nil && !path.used.Has(number) && len(c.warnings) <= maxWarnings {
			found := newWarning(c.lineOf(negation), "the negation of %s comes before the goal that binds %s; "+
				"unless %[2]s is always given, move the negation after that goal", syntax.Brief(negation.Source), c.clause.Names[number])
			if !slices.Contains(c.warnings, found) {
				c.warnings = append(c.warnings, found)
			}
		}
		path.used.Add(number)
	})
}
