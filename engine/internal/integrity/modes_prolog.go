package integrity

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/term"
)

// exactBuiltins have the same solutions whether or not their results are bound first. Those on text
// do not: atom_concat(1, 2, X) gives only '12', but also accepts 12.
var exactBuiltins = strings.Fields("is between succ plus member length nth0 nth1 now today get_time date_add date_diff")

// openVars returns the variables that a Prolog goal may bind for the goals after it.
func (g *goal) openVars() (vars varSet) {
	switch g.kind {
	case negation:
		return nil
	case total:
		return varsOf(g.result)
	case grouping:
		return g.groupKeys().with(g.result)
	case conditional:
		return g.parts[1].openVars().without(varsOf(g.parts[0].source)).union(g.parts[2].openVars())
	case conjunction, disjunction:
		for _, part := range g.parts {
			vars = vars.union(part.openVars())
		}
		return vars
	}
	return varsOf(g.source)
}

// prolog checks a Prolog goal, and returns the variables that are ground after it. visible has
// the variables that the head or an open goal around this one has.
func (w *modeWalk) prolog(g *goal, ground, visible varSet) varSet {
	switch g.kind {
	case conjunction:
		for _, part := range g.parts {
			ground = w.prolog(part, ground, visible)
		}
		return ground
	case disjunction:
		after := ground.union(visible) // a branch that fails leaves nothing unbound
		for _, part := range g.parts {
			after = after.intersect(w.prolog(part, ground, visible))
		}
		return after
	case unification:
		if !ground.covers(g.args[0]) && !ground.covers(g.args[1]) {
			w.refuseGoal("runs %s before either side has a value", g.source)
		}
	case userCall:
		w.call(g, ground)
	case builtinCall:
		w.builtin(g, ground)
	case negation:
		w.enclosed(g.parts[0], varsOf(g.source), ground, visible)
		return ground
	case conditional:
		condition, then, otherwise := g.parts[0], g.parts[1], g.parts[2]
		solved := w.enclosed(condition, varsOf(condition.source), ground, visible)
		return w.prolog(then, solved, visible.with(condition.source)).intersect(w.prolog(otherwise, ground, visible))
	case total, grouping:
		return w.aggregate(g, ground, visible)
	default:
		w.refuseGoal("uses %s", g.source)
	}
	return ground.with(g.source)
}

// enclosed checks the goal inside a construct. Each of own must be ground, or local to the construct.
func (w *modeWalk) enclosed(inner *goal, own, ground, visible varSet) varSet {
	if early := own.intersect(visible).without(ground); len(early) > 0 {
		w.refuseGoal("runs %s before all the variables that it shares have values", inner.source)
	}
	return w.prolog(inner, ground, visible.union(inner.openVars()))
}

func (w *modeWalk) aggregate(g *goal, ground, visible varSet) varSet {
	var keys varSet
	if g.kind == grouping {
		keys = g.groupKeys()
	}
	inner := g.parts[0]
	solved := w.enclosed(inner, varsOf(inner.source, g.template).without(keys), ground, visible)
	if !solved.covers(g.template) || len(keys.without(solved)) > 0 {
		w.refuseGoal("may leave a variable in the solutions of %s", inner.source)
	}
	return ground.union(keys).with(g.result)
}

func (w *modeWalk) builtin(g *goal, ground varSet) {
	results := varsOf(g.source).without(ground)
	given := groundColumns(g.args, ground)
	switch {
	case len(results) == 0:
	case !slices.ContainsFunc(g.predicate.InputModes(), func(inputs rows.Columns) bool { return inputs&^given == 0 }):
		w.refuseGoal("runs %s before its inputs have values", g.source)
	case !slices.Contains(exactBuiltins, string(g.predicate.Name)):
		w.inexact = w.inexact.union(results)
	}
}

// forbid checks the goal of a forbid directive, and returns the variables that may be bound before
// it is solved. Putting them in the head of its rule changes the scope of no variable.
func (s *modeSearch) forbid(c clause) (bindable []term.Term) {
	w := &modeWalk{modeSearch: s, clause: c}
	if c.Datalog {
		w.datalog(c.body, nil)
	} else {
		w.prolog(c.body, nil, c.body.openVars().with(c.Head...))
	}
	return c.body.calledVars(c.Datalog).with(c.Head...).without(w.inexact).inOrderOf(c.Body)
}

// calledVars returns the variables of the calls that are inside no construct but a disjunction.
func (g *goal) calledVars(datalog bool) (vars varSet) {
	switch {
	case g.kind == userCall:
		return varsOf(g.source)
	case g.kind == grouping && !datalog:
		return g.groupKeys()
	case g.kind == conjunction || g.kind == disjunction:
		for _, part := range g.parts {
			vars = vars.union(part.calledVars(datalog))
		}
	}
	return vars
}
