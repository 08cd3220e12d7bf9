package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/graph"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// analyse decides which predicates are tabled, and what each can reach. It
// returns the components of the call graph.
func (l *linker) analyse() (components [][]*definition) {
	for _, d := range l.defined {
		d.Why = "not recursive"
		if d.table != nil {
			d.Tabled, d.Why = true, "declared"
		}
	}
	l.tableOperandsOfTnot()
	l.eachComponent(func(*definition) bool { return true }, func(component []*definition, recursive bool) {
		for _, d := range component {
			d.Component = (len(components)+1)*int(levels) + int(l.unit.level)
		}
		if recursive && l.unit.level == programLevel {
			tableAutomatically(component)
		}
		setReach(component)
		setBasis(component, l.unit.effort)
		setMonotone(component)
		components = append(components, component)
	})
	l.eachComponent(func(d *definition) bool { return !d.Tabled }, func(component []*definition, recursive bool) {
		for _, d := range component {
			d.Recursive = recursive
		}
	})
	return components
}

func (d *definition) eachGoal(visit func(*rule.Goal)) {
	for _, c := range d.clauses {
		c.clause.Body.Walk(visit)
	}
}

// callee returns the definition in this unit that a goal calls, or nil.
func (l *linker) callee(g *rule.Goal) *definition {
	if g.Kind != rule.Call {
		return nil
	}
	if d := l.byName[g.Predicate.Indicator]; d != nil && d.Predicate == g.Predicate {
		return d
	}
	return nil
}

// eachComponent visits the components of the graph of calls to the chosen
// predicates, each after those that it calls.
func (l *linker) eachComponent(chosen func(*definition) bool, visit func(component []*definition, recursive bool)) {
	nodes := make(map[*definition]int32, len(l.defined))
	for i, d := range l.defined {
		nodes[d] = int32(i)
	}
	var calls graph.Graph
	calls.Reset(len(l.defined))
	callsItself := map[*definition]bool{}
	for _, caller := range l.defined {
		caller.eachGoal(func(g *rule.Goal) {
			if callee := l.callee(g); callee != nil && chosen(callee) {
				calls.AddEdge(nodes[caller], nodes[callee])
				callsItself[caller] = callsItself[caller] || callee == caller
			}
		})
	}
	for members := range calls.Components() {
		component := make([]*definition, len(members))
		for i, node := range members {
			component[i] = l.defined[node]
		}
		visit(component, len(component) > 1 || callsItself[component[0]])
	}
}

// tableOperandsOfTnot leaves out predicates that have only facts, which a table could not change.
func (l *linker) tableOperandsOfTnot() {
	for _, d := range l.defined {
		d.eachGoal(func(g *rule.Goal) {
			if g.Kind != rule.Conditional || g.Construct != rule.Tnot {
				return
			}
			operand := l.callee(g.Condition())
			if operand != nil && !operand.Tabled && !operand.untabled &&
				slices.ContainsFunc(operand.written, func(c sourceClause) bool { return c.body != nil }) {
				operand.Tabled, operand.Why = true, "operand of tnot/1"
			}
		})
	}
}

func tableAutomatically(component []*definition) {
	obstacle := ""
	for _, d := range component {
		if why := d.obstacle(); why != "" && obstacle == "" {
			obstacle = "recursive, but " + d.String() + " " + why
		}
	}
	for _, d := range component {
		switch {
		case d.Tabled:
		case d.untabled:
			d.Why = "declared untabled"
		case obstacle != "":
			d.Why = obstacle
		default:
			d.Tabled, d.Automatic, d.Why = true, true, "recursive"
		}
	}
}

// obstacle says what in a predicate keeps its component from being tabled
// without a declaration, or returns "".
func (d *definition) obstacle() (why string) {
	if d.Modes != nil {
		return "is moded"
	}
	for _, c := range d.written {
		if hasCompound(c.head) {
			return "has a compound term in a head"
		}
	}
	d.eachGoal(func(g *rule.Goal) {
		_, args, _ := term.Callable(g.Source)
		switch {
		case g.Kind == rule.Cut:
			why = "has a cut"
		case g.Predicate != nil && g.Predicate.Is(rule.Constraint):
			why = "has a CLP(FD) constraint"
		case g.Kind == rule.Call && g.Predicate.Component == d.Component && hasCompound(args):
			why = "has a compound term in a recursive call"
		case g.Kind != rule.Call && g.Kind != rule.Conditional && unifies(g.Source) && hasCompound(args):
			why = "has a compound term beside ="
		}
	})
	return why
}

func unifies(goal term.Term) bool {
	_, ok := term.Match(goal, "=", 2)
	return ok
}

func hasCompound(args []term.Term) bool {
	return slices.ContainsFunc(args, func(t term.Term) bool {
		_, ok := t.(*term.Compound)
		return ok
	})
}
