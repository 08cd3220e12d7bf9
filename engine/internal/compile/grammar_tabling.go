package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/graph"
	"github.com/ddbd/ddbd/internal/rule"
)

// tableLeftRecursion tables the nonterminals of a recursive component that call themselves before
// they do anything else, and so would never end. The other nonterminals keep their order of
// solutions, on which grammars rely to take the longest match, and can still generate endless lists.
func tableLeftRecursion(component []*definition) {
	nodes := map[*rule.Predicate]int32{}
	for i, def := range component {
		if def.Modes != nil {
			return
		}
		if slices.ContainsFunc(def.written, func(clause sourceClause) bool { return clause.isGrammarRule }) {
			nodes[def.Predicate] = int32(i)
		}
	}
	if len(nodes) == 0 {
		return
	}
	var calls graph.Graph
	calls.Reset(len(component))
	callsItself := map[int32]bool{}
	for i, def := range component {
		def.eachLeftCall(func(callee *rule.Predicate) {
			if node, ok := nodes[callee]; ok {
				calls.AddEdge(int32(i), node)
				callsItself[node] = callsItself[node] || callee == def.Predicate
			}
		})
	}
	for members := range calls.Components() {
		for _, node := range members {
			def := component[node]
			if (len(members) > 1 || callsItself[node]) && !def.Tabled && !def.untabled && !def.cutsOrConstrains() {
				def.Tabled = true
				def.Automatic = true
				def.TablingReason = "left-recursive"
			}
		}
	}
}

// eachLeftCall visits each predicate that a grammar rule starts by calling on its own input.
func (d *definition) eachLeftCall(visit func(*rule.Predicate)) {
	var start func(goal *rule.Goal, input rule.Term)
	start = func(goal *rule.Goal, input rule.Term) {
		switch {
		case goal.Kind == rule.Or:
			for _, alternative := range goal.Goals {
				start(alternative, input)
			}
		case goal.Kind == rule.And && len(goal.Goals) > 0:
			start(goal.Goals[0], input)
		case goal.Kind == rule.Call && len(goal.Args) >= 2:
			if given := goal.Args[len(goal.Args)-2]; given.IsVar() && given.Var() == input.Var() {
				visit(goal.Predicate)
			}
		}
	}
	for _, compiled := range d.clauses {
		if head := compiled.clause.Head; compiled.source.isGrammarRule && head[len(head)-2].IsVar() {
			start(compiled.clause.Body, head[len(head)-2])
		}
	}
}

// cutsOrConstrains reports whether a clause has a cut or a CLP(FD) constraint, either of which may
// end a recursion in a way that a table would not keep.
func (d *definition) cutsOrConstrains() (found bool) {
	d.eachGoal(func(goal *rule.Goal) {
		found = found || goal.Kind == rule.Cut || goal.Predicate != nil && goal.Predicate.Is(rule.Constraint)
	})
	return found
}

// givenLists returns the variables that a grammar rule takes to have values, for the warnings about
// the order of goals. They are those of its input.
func (c *clauseCompiler) givenLists() (given rule.VarSet) {
	if head := c.clause.Head; c.source.isGrammarRule {
		given.AddAll(head[len(head)-2])
	}
	return given
}
