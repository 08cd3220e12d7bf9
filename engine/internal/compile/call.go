package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// call compiles a call to a predicate that is not a control construct.
func (c *clauseCompiler) call(source term.Term, callee *rule.Predicate, args []term.Term) *rule.Goal {
	if callee.Origin == rule.Library && callee.Name == "phrase" {
		if goal := c.phrase(source, args); goal != nil {
			return goal
		}
	}
	call := &rule.Goal{Kind: rule.Call, Predicate: callee, Args: make([]rule.Term, len(args)), Source: source}
	goals := []*rule.Goal{call}
	for i, arg := range args {
		switch {
		case callee.Meta != nil && callee.Meta[i] == rule.Rewritten:
			call.Args[i] = c.rewrittenArgument(call, args, i)
		case callee.Meta != nil && callee.Meta[i] != rule.NotCalled:
			call.Args[i] = c.metaArgument(call, arg, callee.Meta[i])
		case callee.Modes != nil && callee.Modes[i].Kind != rule.Indexed:
			// A moded argument is passed unbound, and the table's best value is then
			// unified with the argument as written.
			call.Args[i] = c.NewVar()
			goals = append(goals, rule.Equate(call.Args[i], c.term(arg)))
		default:
			call.Args[i] = c.term(arg)
		}
	}
	call.Aggregation = c.prologAggregation(call, args)
	return rule.Sequence(goals...)
}

// metaArgument compiles an argument that a library meta-predicate will call, and appends
// the goal that it stands for to call.Goals. extra is the argument's rule.Predicate.Meta entry.
func (c *clauseCompiler) metaArgument(call *rule.Goal, arg term.Term, extra int) rule.Term {
	if parts, ok := term.Match(arg, "^", 2); ok && extra == rule.Quantified {
		return c.compound("^", []rule.Term{c.term(parts[0]), c.metaArgument(call, parts[1], extra)})
	}
	placeholders := make([]term.Term, max(extra, 0))
	for i := range placeholders {
		placeholders[i] = &term.Var{Name: "_"}
		c.occurrences[placeholders[i].(*term.Var)] = 2 // The library uses it too, so it counts as shared.
	}
	if extra > 0 {
		goal := c.callN(arg, placeholders)
		call.Goals = append(call.Goals, goal)
		if _, ok := term.Match(arg, ">>", 2); ok && isLambda(goal) {
			return c.compound(">>", slices.Clone(goal.Args[:2])) // This has the body compiled already.
		}
		return c.term(arg)
	}
	goal := c.goalArgument(arg)
	call.Goals = append(call.Goals, goal)
	singleCall := isSingleCall(goal) && c.unit.level != libraryLevel && !isLambda(call)
	knownAtRunTime := goal.Kind == rule.Meta && goal.Source == arg
	if singleCall || knownAtRunTime {
		return c.term(arg)
	}
	// Any other goal is lifted: it is compiled now as a predicate of its variables. The
	// argument becomes a term with that predicate's number, followed by those variables.
	args := []rule.Term{{}}
	for _, variable := range term.Vars(arg) {
		args = append(args, c.leaf(variable))
	}
	number := c.unit.lift(c.anonymous(liftedName, args[1:], goal))
	args[0] = rule.Const(value.Int(int64(number)))
	return rule.Struct(value.NewFunctor(c.unit.liftedName, len(args)), args)
}

// isSingleCall reports whether a goal is a single call, perhaps inside call_tv/2. Such a
// goal is not lifted, so that the library can see which predicate it calls.
func isSingleCall(goal *rule.Goal) bool {
	if goal.Kind == rule.Call && len(goal.Goals) == 1 && goal.Predicate.String() == "call_tv/2" {
		goal = goal.Goals[0]
	}
	return goal.Kind == rule.Call && goal.Goals == nil
}
