package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// phrase/2,3 and lambdas make the goal that they call from an argument. This file makes it ahead of
// time where it can, so that the analyses see it like any other goal, and otherwise tells them
// that the goal is unknown.

// phrase compiles a call of phrase/2 or phrase/3 as the translation of its body. It returns nil if
// the body is left to the library, because it is not known yet or is an error.
func (c *clauseCompiler) phrase(source term.Term, args []term.Term) *rule.Goal {
	if isVariable(args[0]) {
		return nil
	}
	var g grammar
	before, after := &term.Var{Name: "_"}, &term.Var{Name: "_"}
	translated := g.body(&args[0], before, after)
	// An atom may be text in double quotes, for which the library has advice. A missing nonterminal
	// in a program stays a call, so that it gets a warning.
	mayBeText := func(atom term.Atom) bool {
		name := term.Indicator{Name: atom, Arity: 2}
		return Reserved(name) || c.unit.level > programLevel && c.unit.resolve(name).Origin == rule.Missing
	}
	if g.culprit != nil || slices.ContainsFunc(g.atoms, mayBeText) {
		return nil
	}
	lists := append(slices.Clone(args[1:]), term.Nil)[:2]
	for variable, count := range countVars(translated, before, after) {
		if c.occurrences[variable] == 0 {
			c.occurrences[variable] = count
		}
	}
	check := c.unit.library().Find(term.Indicator{Name: "$phrase_lists", Arity: 4})
	return rule.Sequence(
		&rule.Goal{Kind: rule.Call, Predicate: check, Args: c.terms(append(lists, before, after)), Source: source},
		opaque(c.goalArgument(translated)),
	)
}

// rewrittenArgument compiles the argument at an index of a call, for which rule.Predicate.Meta has
// rule.Rewritten, and appends the goals that it stands for to call.Goals.
func (c *clauseCompiler) rewrittenArgument(call *rule.Goal, args []term.Term, index int) rule.Term {
	if isLambda(call) {
		list := args[0]
		if parts, ok := term.Match(list, "/", 2); ok {
			list = parts[1]
		}
		given := args[2:]
		if parameters, tail := term.Items(list); tail == term.Nil && len(parameters) <= len(given) {
			// This goal shows the analyses that the parameters have values before the body runs.
			call.Goals = append(call.Goals, rule.Equate(c.term(list), c.term(term.List(given[:len(parameters)]...))))
			return c.metaArgument(call, args[index], len(given)-len(parameters))
		}
	}
	call.Goals = append(call.Goals, c.runTimeGoal(args[index]))
	return c.term(args[index])
}

// isLambda reports whether a goal is a call of the library's >>.
func isLambda(goal *rule.Goal) bool {
	return goal.Kind == rule.Call && goal.Predicate.Origin == rule.Library && goal.Predicate.Name == ">>"
}
