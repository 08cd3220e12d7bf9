package plan

import (
	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
)

// limitRecursiveDemand keeps goal-directed evaluation of a Datalog rule from making
// endless new calls where bottom-up evaluation would end, as p(X) :- Y is X + 1, p(Y) would.
//
// A recursive call with a calculated argument waits for the rule's other atoms, which may
// reject the row. If the calculation starts from an argument of the call that no atom
// confirms, the calculated value is not passed at all, provided the callee can do without it.
//
// In a recursion through negation or an aggregate every recursive call waits, so that it
// is as specific as it can be, and a table does not come to depend on itself needlessly.
func limitRecursiveDemand(form *Form, body Body) {
	owner := form.Pattern.Predicate
	isRecursive := func(n *Node) bool {
		return n.Op == Call && owner.Component != 0 && n.Predicate.Component == owner.Component
	}
	if !body.Any(isRecursive) {
		return
	}
	var confirmed rule.VarSet
	for _, n := range body {
		if n.Op == Scan || n.Op == Call && !isRecursive(n) && !n.Negated && !calculates(n) {
			confirmed = confirmed.Union(n.Vars)
		}
	}
	calculated := calculatedFrom(body, body.allVars(), nil).Without(form.keyVars())
	unbounded := calculatedFrom(body, form.keyVars().Without(confirmed), confirmed).Without(form.keyVars())
	body.Walk(func(n *Node) {
		if !isRecursive(n) || n.Negated {
			return
		}
		if n.Vars.Intersects(calculated) || owner.Reach&rule.ReachesUndefined != 0 && !owner.Monotone {
			n.placement = max(n.placement, late)
		}
		free := n.Free
		for column, arg := range n.Args {
			if arg.IsVar() && unbounded.Has(arg.Var()) {
				free = free.With(column)
			}
		}
		if free != n.Free && analysis.CanCall(n.Predicate, alwaysBound(n, form)&^free) {
			n.Free = free
		}
	})
	inheritPlacements(body)
}

// alwaysBound returns the columns of a node that hold constants or arguments of the call.
func alwaysBound(n *Node, form *Form) rows.Columns { return n.BoundColumns(form.keyVars()) }

func inheritPlacements(body Body) {
	for _, n := range body {
		inheritPlacements(n.Inner)
		for _, branch := range n.Branches {
			inheritPlacements(branch)
		}
		inheritPlacement(n)
	}
}

func (b Body) allVars() (vars rule.VarSet) {
	b.Walk(func(n *Node) { vars = vars.Union(n.Vars) })
	return vars
}

// calculates reports whether a node can give a value that is in no fact or rule.
func calculates(n *Node) bool {
	if n.Op == Call {
		return !n.Predicate.Datalog || !analysis.CanCall(n.Predicate, 0)
	}
	return n.Op == Is || n.Op == Between || n.Op == Solve || n.Op == Struct || n.Op == Aggregate
}

// calculatedFrom returns the variables whose values may be calculated, in one or more
// steps, from some start variables. It does not look beyond the variables in stop.
func calculatedFrom(body Body, start, stop rule.VarSet) (calculated rule.VarSet) {
	reached := start
	for changed := true; changed; {
		changed = false
		body.Walk(func(n *Node) {
			if n.Op != Equal && !calculates(n) || !n.Vars.Intersects(reached) {
				return
			}
			results := n.Vars.Without(n.Needs)
			if n.Op == Struct {
				results = nil
				results.AddAll(n.Args[0])
			} else if n.Op == Equal && !n.Vars.Intersects(calculated) {
				results = nil
			}
			results = results.Without(stop)
			touched := n.Vars.Without(stop)
			changed = changed || !results.Within(calculated) || !touched.Within(reached)
			calculated = calculated.Union(results)
			reached = reached.Union(touched)
		})
	}
	return calculated
}
