package integrity

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// direction says how the truth of a tuple may have changed, in the order false, undefined, true. For
// an untabled Prolog predicate, to gain or lose one of several derivations counts too.
type direction uint8

const (
	gained direction = 1 << iota
	lost
	either = gained | lost
)

var directions = []direction{gained, lost}

// polarity says how a change to a literal affects the goal around it.
type polarity uint8

const (
	positive polarity = iota
	negative
	mixed // as for a condition or an aggregate
)

// apply returns the directions in which a goal may change if its literal changes in some. It is
// its own inverse, so it also says which changes of the literal matter.
func (p polarity) apply(d direction) direction {
	switch {
	case p == positive || d == 0:
		return d
	case p == mixed || d == either:
		return either
	}
	return either &^ d
}

// node is a set of tuples that a write may change: a predicate, the goal of a forbid directive, or
// the goal inside a negation, condition or aggregate. The last two have a column for each variable
// that they share with what is outside.
type node struct {
	predicate *rule.Predicate // nil unless it is a predicate
	uses      []*use
	// matters has the directions of change that can lead to a violation.
	matters direction
	inputs  []*use // the uses that have this node as their owner
}

// use is a literal in the definition of a node.
type use struct {
	literal, owner *node
	args, head     []term.Term
	polarity       polarity
	// context has the calls and unifications that hold in every solution that the literal is part of.
	context []*goal
}

// graph has the nodes that one forbid directive depends on.
type graph struct {
	*program
	root *node
	// predicates lists the nodes of byPredicate in order of discovery.
	predicates  []*node
	byPredicate map[*rule.Predicate]*node
}

func newGraph(p *program, forbid clause, bindable []term.Term) *graph {
	g := &graph{program: p, root: &node{}, byPredicate: map[*rule.Predicate]*node{}}
	g.addClause(g.root, bindable, forbid)
	for i := 0; i < len(g.predicates); i++ {
		owner := g.predicates[i]
		for _, c := range p.clausesOf(owner.predicate) {
			g.addClause(owner, c.Head, c)
		}
	}
	g.root.require(gained)
	return g
}

func (n *node) require(d direction) {
	if d&^n.matters == 0 {
		return
	}
	n.matters |= d
	for _, u := range n.inputs {
		u.literal.require(u.polarity.apply(n.matters))
	}
}

func (g *graph) nodeOf(predicate *rule.Predicate) *node {
	if g.byPredicate[predicate] == nil {
		g.byPredicate[predicate] = &node{predicate: predicate}
		g.predicates = append(g.predicates, g.byPredicate[predicate])
	}
	return g.byPredicate[predicate]
}

// site is a place in a clause, from which the graph is extended.
type site struct {
	*graph
	datalog     bool
	occurrences map[*term.Var]int // in the whole clause
	owner       *node
	head        []term.Term
	context     []*goal
	// generated has the variables that ordinary Datalog goals around this place bind.
	generated varSet
}

func (g *graph) addClause(owner *node, head []term.Term, c clause) {
	site{graph: g, datalog: c.Datalog, occurrences: countVars(term.List(head...), c.Body), owner: owner, head: head}.add(c.body)
}

func countVars(terms ...term.Term) map[*term.Var]int {
	counts := map[*term.Var]int{}
	term.Walk(term.List(terms...), func(t term.Term) bool {
		if v, isVar := t.(*term.Var); isVar {
			counts[v]++
		}
		return true
	})
	return counts
}

func (s site) add(g *goal) {
	switch g.kind {
	case userCall:
		if s.dependsOnFacts(g.predicate) {
			s.link(s.nodeOf(g.predicate), g.args, positive, g)
		}
	case conjunction, disjunction:
		if g.kind == conjunction {
			s.context = slices.Concat(s.context, g.joinable())
			s.generated = s.generated.union(g.generatedVars())
		}
		for _, part := range g.parts {
			s.add(part)
		}
	case negation:
		s.enclose(g.source, g.parts[0], negative, nil)
	case conditional:
		// In Datalog, a variable of the else-branch may be an output. A change to the condition for
		// one of its values then affects the rows with others.
		s.enclose(g.parts[0].source, g.parts[0], mixed, varsOf(g.parts[2].source).without(s.generated))
		s.add(g.parts[2])
		s.context = slices.Concat(s.context, g.parts[0].joinable())
		s.add(g.parts[1])
	case total, grouping:
		s.enclose(g.source, g.parts[0], mixed, varsOf(g.result).with(g.quantified...))
	case sequence:
		// One row can push another past the limit.
		s.enclose(g.source, g.parts[0], mixed, varsOf(g.source).without(s.generated))
	}
}

// joinable returns the calls and unifications that hold whenever a goal does.
func (g *goal) joinable() (goals []*goal) {
	switch g.kind {
	case userCall, unification:
		return []*goal{g}
	case conjunction:
		for _, part := range g.parts {
			goals = append(goals, part.joinable()...)
		}
	}
	return goals
}

// enclose adds a node for the goal inside a construct. In Datalog, the values that the variables in
// private have inside it say nothing of those outside. Well-moded Prolog has no such variables.
func (s site) enclose(construct term.Term, inner *goal, effect polarity, private varSet) {
	shared := varSet{}
	for v, count := range countVars(construct) {
		if s.occurrences[v] > count && (!s.datalog || !private[v]) {
			shared[v] = true
		}
	}
	inside := s
	inside.owner, inside.head, inside.context = &node{}, shared.inOrderOf(inner.source), nil
	s.link(inside.owner, inside.head, effect, nil)
	inside.add(inner)
}

// link adds a use of a node at this place. call is the literal's own goal, if it has one.
func (s site) link(literal *node, args []term.Term, effect polarity, call *goal) {
	context := slices.DeleteFunc(slices.Clone(s.context), func(g *goal) bool { return g == call })
	u := &use{literal: literal, owner: s.owner, args: args, head: s.head, polarity: effect, context: context}
	literal.uses = append(literal.uses, u)
	s.owner.inputs = append(s.owner.inputs, u)
}
