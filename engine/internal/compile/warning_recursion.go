package compile

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// merging describes a predicate whose table, which nobody asked for, may merge equal answers.
type merging struct{ reason, fix string }

// recursiveClause is the outline of a clause of a recursive predicate.
type recursiveClause struct {
	outliner
	source sourceClause
	head   []operand
	body   *outline
	calls  []*outline // as given by eachCall
}

func (c *recursiveClause) isRecursive(call *outline) bool {
	return call.predicate != nil && call.predicate.Component == c.component
}

// outlineRules returns the outlines of a predicate's rules, apart from the very large.
func (l *linker) outlineRules(def *definition) (clauses []*recursiveClause) {
	for _, source := range def.written {
		if source.body != nil && termCount(source) <= maxOutlinedTerms {
			c := &recursiveClause{outliner: outliner{unit: l.unit, component: def.Component}, source: source}
			c.head, c.body = c.clause(source)
			c.body.eachCall(func(call *outline) { c.calls = append(c.calls, call) })
			clauses = append(clauses, c)
		}
	}
	return clauses
}

// checkRecursion studies the predicates of a component for which ddbd has chosen whether to table them.
func (l *linker) checkRecursion(component []*definition) {
	var unasked []*definition
	var mayRepeat, startsWithItself bool
	for _, def := range component {
		if summary := l.unit.summaryOf(def.Predicate); summary == noSummary || summary.declared || !def.Tabled && !def.Recursive {
			continue
		}
		clauses := l.outlineRules(def)
		if !def.Tabled {
			for _, c := range clauses {
				c.checkLoop(def)
			}
			continue
		}
		unasked = append(unasked, def)
		mayRepeat = mayRepeat || mayDeriveTwice(clauses)
		startsWithItself = startsWithItself || slices.ContainsFunc(clauses, func(c *recursiveClause) bool {
			return len(c.calls) > 0 && c.calls[0].predicate == def.Predicate
		})
	}
	if unasked == nil {
		return
	}
	described := &merging{reason: "because it is recursive", fix: "declare :- untabled " + listPredicates(unasked)}
	if unasked[0].Members == nil {
		described.reason = "because tnot/1 negates it"
	} else if startsWithItself {
		described.fix += " and start its rules with another goal than the recursive call"
	}
	for _, def := range unasked {
		if mayRepeat {
			l.unit.summaryOf(def.Predicate).merging = described
		}
	}
	if first := unasked[0]; l.unit.summaryOf(first.Predicate).prints {
		first.warn(int(first.written[0].pos.Line), "%s prints, but is tabled %s, so a call that is repeated or cached prints nothing; "+
			"to print every time, %s; if once is right, declare :- table %s", first.Indicator, described.reason, described.fix, listPredicates(unasked))
	}
}

// listPredicates names predicates as a directive does.
func listPredicates(defs []*definition) string {
	const maxListed = 20
	var listed []string
	for _, def := range defs[:min(len(defs), maxListed)] {
		listed = append(listed, def.String())
	}
	if len(defs) > maxListed {
		listed = append(listed, "...")
	}
	return strings.Join(listed, ", ")
}

// mayDeriveTwice reports whether a predicate's rules may give the same answer in two ways. Those
// of a function such as factorial do not.
func mayDeriveTwice(clauses []*recursiveClause) bool {
	const maxCompared = 8
	var overlapping []*recursiveClause
	for _, c := range clauses {
		hasChoice := c.findHiddenChoice(c.body, varsOf(c.head), false) != nil
		c.body.walk(func(goal *outline) bool {
			hasChoice = hasChoice || goal.kind == outlineOr
			return goal.kind != outlineNot && goal.kind != outlineOnce && goal.kind != outlineCall
		})
		if hasChoice {
			return true
		}
		// A base case that only tests, or whose head has a constant, seldom overlaps the recursion.
		readsAnyValue := slices.ContainsFunc(c.calls, (*outline).readsFacts) && !slices.ContainsFunc(c.head, func(arg operand) bool { return !arg.isVar() })
		if !readsAnyValue && !slices.ContainsFunc(c.calls, c.isRecursive) {
			continue
		}
		overlaps := func(other *recursiveClause) bool { return !excludeEachOther(c.source, other.source) }
		if len(overlapping) == maxCompared || slices.ContainsFunc(overlapping, overlaps) {
			return true
		}
		overlapping = append(overlapping, c)
	}
	return false
}

// checkLoop warns if an untabled clause follows facts from one call to the next, with nothing
// to stop it at a cycle.
func (c *recursiveClause) checkLoop(def *definition) {
	parameters := varsOf(c.head)
	var link *outline
	var fromFacts, calculated rule.VarSet
	for _, call := range c.calls {
		switch {
		case c.isRecursive(call):
		case call.readsFacts() && !c.unit.summaryOf(call.predicate).takesApart:
			fromFacts = fromFacts.Union(call.vars)
			if link == nil {
				link = call
			}
		case call.builtin == "is/2":
			calculated = calculated.Union(call.args[0].vars)
		case call.builtin == "=/2" && call.vars.Intersects(fromFacts):
			fromFacts = fromFacts.Union(call.vars)
		}
	}
	for _, call := range c.calls {
		if !c.isRecursive(call) || call.predicate.Tabled || !call.vars.Without(parameters).Intersects(fromFacts) {
			continue
		}
		shrinks, builds := c.compareWithHead(call)
		if shrinks || c.isGuarded(call, fromFacts) {
			continue
		}
		fix := "declare :- table " + def.String()
		if builds || !calculated.Empty() || c.commitsTo(call) {
			fix = `pass along a list of the values visited and skip those with \+ memberchk(Next, Visited)`
		}
		def.warnIn(c.source.program, int(c.source.pos.Line), "%s follows %s and is not tabled (it is %s), so it never ends if the facts have a cycle; "+
			"%s; if there can be no cycle, declare :- untabled %[1]s", def.Indicator, link.predicate.Indicator, def.TablingReason, fix)
		return
	}
}

// compareWithHead reports whether a recursive call takes a part of a term that the caller gave,
// and whether it makes a term longer, such as the route that it has followed.
func (c *recursiveClause) compareWithHead(call *outline) (shrinks, builds bool) {
	nodes := varsOf(slices.DeleteFunc(slices.Concat(c.head, call.args), func(arg operand) bool { return !arg.isVar() }))
	for _, arg := range call.args {
		for _, parameter := range c.head {
			switch {
			case parameter.isVar() && !arg.isVar() && parameter.vars.Within(arg.vars):
				builds = true
			case !parameter.isVar() && arg.vars.Intersects(parameter.vars) && syntax.Brief(arg.term) != syntax.Brief(parameter.term):
				// A list whose new element is a value that the recursion visits is its result.
				_, isList := term.Match(parameter.term, term.Cons, 2)
				isRoute := isList && parameter.vars.Without(arg.vars).Intersects(nodes)
				builds = builds || isRoute
				shrinks = shrinks || !isRoute
			}
		}
	}
	return shrinks, builds
}

// isGuarded reports whether the clause tests or takes apart a parameter that changes from call to
// call and does not come from the facts, such as a counter or a list of visited values.
func (c *recursiveClause) isGuarded(call *outline, fromFacts rule.VarSet) (guarded bool) {
	changing := varsOf(c.head)
	for i, arg := range call.args[:min(len(call.args), len(c.head))] {
		if arg.isVar() && c.head[i].isVar() && arg.term == c.head[i].term {
			changing = changing.Without(arg.vars)
		}
	}
	counters := changing.Without(fromFacts)
	reached := false
	c.body.walk(func(goal *outline) bool {
		reached = reached || goal == call
		switch {
		case reached || goal.kind != outlineCall || c.isRecursive(goal):
		case goal.builtin == "is/2":
			if goal.args[1].vars.Intersects(counters) {
				counters = counters.Union(goal.vars.Without(fromFacts))
			}
		case goal.predicate != nil && goal.builtin != "" && strings.ContainsAny(goal.builtin, "<>"):
			// Facts that are followed only in increasing order lead to no cycle.
			guarded = guarded || goal.vars.Intersects(changing.Union(counters))
		default:
			guarded = guarded || goal.vars.Intersects(counters)
		}
		return true
	})
	return guarded
}

// commitsTo reports whether a cut or a condition keeps only the first solution of a call.
func (c *recursiveClause) commitsTo(call *outline) (commits bool) {
	c.body.walk(func(goal *outline) bool {
		if goal.kind == outlineOnce {
			goal.eachCall(func(inner *outline) { commits = commits || inner == call })
		}
		return goal.kind != outlineOnce
	})
	return commits
}
