package compile

import (
	"github.com/ddbd/ddbd/internal/graph"
	"github.com/ddbd/ddbd/internal/rule"
)

// analyse decides which predicates are tabled, and what each can reach. It returns the
// strongly connected components of the call graph, callees before callers.
func (l *linker) analyse() (components [][]*definition) {
	for _, def := range l.defined {
		def.TablingReason = "not recursive"
		if def.table != nil {
			def.Tabled = true
			def.TablingReason = "declared"
		} else if def.Datalog {
			def.Tabled = true
			def.TablingReason = "Datalog"
		}
	}
	l.tableOperandsOfTnot()
	l.eachComponent(func(*definition) bool { return true }, func(component []*definition, recursive bool) {
		for _, def := range component {
			// Including the level keeps the numbers of different units apart.
			def.Component = (len(components)+1)*int(levels) + int(l.unit.level)
		}
		if recursive {
			setMembers(component)
		}
		if recursive && l.unit.level == programLevel {
			tableAutomatically(component)
		}
		setReach(component)
		setBasis(component, l.unit.budget)
		setMonotone(component)
		components = append(components, component)
	})
	// Without the calls to tabled predicates, the cycles that remain are untabled recursion.
	l.eachComponent(func(def *definition) bool { return !def.Tabled }, func(component []*definition, recursive bool) {
		for _, def := range component {
			def.Recursive = recursive
		}
	})
	return components
}

// eachGoal visits every goal of the predicate's compiled clauses.
func (d *definition) eachGoal(visit func(*rule.Goal)) {
	for _, compiled := range d.clauses {
		compiled.clause.Body.Walk(visit)
	}
}

// callee returns the definition in this unit that a goal calls, or nil.
func (l *linker) callee(goal *rule.Goal) *definition {
	if goal.Kind != rule.Call {
		return nil
	}
	if def := l.byName[goal.Predicate.Indicator]; def != nil && def.Predicate == goal.Predicate {
		return def
	}
	return nil
}

// eachComponent visits the strongly connected components of the call graph, callees before
// callers. The graph includes only the calls to predicates for which chosen is true.
func (l *linker) eachComponent(chosen func(*definition) bool, visit func(component []*definition, recursive bool)) {
	nodes := make(map[*definition]int32, len(l.defined))
	for i, def := range l.defined {
		nodes[def] = int32(i)
	}
	var calls graph.Graph
	calls.Reset(len(l.defined))
	callsItself := map[*definition]bool{}
	for _, caller := range l.defined {
		caller.eachGoal(func(goal *rule.Goal) {
			if callee := l.callee(goal); callee != nil && chosen(callee) {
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
