package plan

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Component is the rules of a recursive component, or of one predicate that is not
// recursive, arranged for semi-naive evaluation (Bancilhon, "Naive evaluation of
// recursively defined relations", 1986). It is immutable.
type Component struct {
	Members []*rule.Predicate
	// Exits are the rules that read no member. Each has a Form of its own, with one rule.
	Exits []*Form
	// Deltas has, for each member, the rules that start from its new rows. A rule with
	// several recursive atoms appears once for each of them.
	Deltas map[*rule.Predicate][]*Form
	// Varying has, for each member, the columns that its sets of values are kept for. The
	// other columns choose the set, and the shard that holds it.
	Varying map[*rule.Predicate]rows.Columns
	// Local says that there is one member, that each rule has at most one recursive atom,
	// and that a derived row belongs to the same shard as the row it was derived from.
	Local bool

	rules   []*Form          // as written, one in each Form
	origins map[*Form]origin // of the Deltas
}

// origin is the rule that one of the Deltas was made from, and the call that it starts with.
type origin struct {
	rule *Form
	call *Node
}

type componentKey struct{}

// ComponentOf returns the Component of a predicate whose Properties include Relation.
func ComponentOf(pool *value.Pool, p *rule.Predicate) *Component {
	members := tabledMembers(p)
	return rule.Memo(members[0], componentKey{}, func() *Component {
		var rules []*Form
		for _, member := range members {
			form := Normalize(pool, OpenPattern(member))
			for _, body := range form.Rules {
				rules = append(rules, form.withRule(body))
			}
		}
		return newComponent(members, rules)
	})
}

// newComponent arranges some Forms of one rule each.
func newComponent(members []*rule.Predicate, rules []*Form) *Component {
	c := &Component{
		Members: members, Deltas: map[*rule.Predicate][]*Form{}, Varying: map[*rule.Predicate]rows.Columns{},
		rules: rules, origins: map[*Form]origin{},
	}
	for _, member := range members {
		c.Varying[member] = rows.Last(member.Arity)
	}
	for _, form := range rules {
		c.addRule(form)
	}
	c.followVarying()
	c.findPivot()
	return c
}

func (f *Form) withRule(body Body) *Form {
	copied := *f
	copied.Rules = []Body{body}
	return &copied
}

func (c *Component) isRecursive(n *Node) bool {
	return n.Op == Call && c.Members[0].Members != nil && n.Predicate.Component == c.Members[0].Component
}

func (c *Component) addRule(form *Form) {
	body := form.Rules[0]
	if exit := c.rewriteCalls(body, func(*Node) *Node { return failure()[0] }); !exit.Fails() {
		c.Exits = append(c.Exits, form.withRule(exit))
	}
	body.Walk(func(call *Node) {
		if !c.isRecursive(call) {
			return
		}
		rest := c.rewriteCalls(without(body, call), func(n *Node) *Node { return asRead(n, Read) })
		delta := form.withRule(prepend(asRead(call, Delta), rest))
		c.Deltas[call.Predicate] = append(c.Deltas[call.Predicate], delta)
		c.origins[delta] = origin{form, call}
	})
}

// asRead turns a Call into a Read or a Delta.
func asRead(call *Node, op Op) *Node {
	n := newNode(op, call.Args...)
	n.Predicate, n.Goal, n.Place, n.Datalog = call.Predicate, call.Goal, call.Place, call.Datalog
	if op == Delta {
		n.placement = barrier
	} else if call.Exists {
		n.Exists = true
		n.Vars, n.Needs = call.Vars, call.Needs
	}
	return n
}

// rewriteCalls returns a copy of a Body with each recursive Call replaced.
func (c *Component) rewriteCalls(body Body, replace func(*Node) *Node) Body {
	rewritten := make(Body, len(body))
	for i, n := range body {
		switch {
		case c.isRecursive(n):
			n = replace(n)
		case n.Branches != nil:
			original := n
			n = n.clone()
			n.Branches = nil
			for _, branch := range original.Branches {
				branch = c.rewriteCalls(branch, replace)
				if n.Op != Union || !branch.Fails() {
					n.Branches = append(n.Branches, branch)
				}
			}
		}
		rewritten[i] = n
	}
	return rewritten
}

// without returns the nodes that run together with one node of a Body. Where that node is
// inside a Union or an If, only its own branch is kept.
func without(body Body, target *Node) Body {
	isTarget := func(n *Node) bool { return n == target }
	at := slices.IndexFunc(body, func(n *Node) bool { return Body{n}.Any(isTarget) })
	n := body[at]
	var inside Body
	if n != target {
		branch := slices.IndexFunc(n.Branches, func(b Body) bool { return b.Any(isTarget) })
		inside = without(n.Branches[branch], target)
		if n.Op == If {
			inside = prepend(guardOf(n, branch), inside)
		}
	}
	return slices.Concat(body[:at], inside, body[at+1:])
}

// guardOf returns a node that succeeds where an If would take one of its branches.
func guardOf(conditional *Node, branch int) *Node {
	guard := conditional.clone()
	guard.Vars = guard.Needs
	if branch == 1 {
		guard.First = true
		guard.Branches = []Body{failure(), nil}
		return guard
	}
	// The variables of the condition that the then-branch uses become outputs. If the Delta
	// has bound one, that only selects among the solutions of the condition.
	outputs := conditional.Inner.vars().Intersect(conditional.Branches[0].allVars()).Without(guard.Needs)
	guard.Vars = guard.Vars.Union(outputs)
	guard.Branches = []Body{nil, failure()}
	return guard
}

// followVarying makes a member's varying column the one that its rules most often fill from the
// varying column of another member. Such a column has many values for each value of the others.
func (c *Component) followVarying() {
	votes := map[*rule.Predicate][]int{}
	for _, p := range c.Members {
		votes[p] = make([]int, p.Arity)
	}
	for _, source := range c.Members {
		for _, form := range c.Deltas[source] {
			body := form.Rules[0]
			if answer := body[len(body)-1]; source.Arity > 1 && answer.Op == Answer {
				carried := body[0].Args[source.Arity-1]
				if column := slices.IndexFunc(answer.Args, func(t rule.Term) bool { return t.IsVar() && t.Word == carried.Word }); column >= 0 {
					votes[form.Pattern.Predicate][column]++
				}
			}
		}
	}
	for p, counts := range votes {
		if p.Arity > 2 && slices.Max(counts) > counts[p.Arity-1] {
			c.Varying[p] = rows.Columns(0).With(slices.Index(counts, slices.Max(counts)))
		}
	}
}

// findPivot looks for columns that every recursive rule of a linear recursion copies from
// its recursive atom to its head. Sharding by such columns lets each processor finish its
// own part with no exchange (Wolfson and Silberschatz, "Distributed processing of logic
// programs", 1988).
func (c *Component) findPivot() {
	p := c.Members[0]
	if len(c.Members) > 1 || len(c.Deltas[p]) == 0 {
		return
	}
	pivot := rows.All(p.Arity)
	for _, form := range c.Deltas[p] {
		body := form.Rules[0]
		if body.Any(func(n *Node) bool { return n.Op == Read }) {
			return
		}
		body.Walk(func(n *Node) {
			for column := 0; n.Op == Answer && column < p.Arity; column++ {
				if n.Args[column].Word != body[0].Args[column].Word {
					pivot &^= rows.Columns(0).With(column)
				}
			}
		})
	}
	if changing := rows.All(p.Arity) &^ pivot; changing.Len() == 1 || changing != 0 && pivot != 0 {
		c.Varying[p] = changing
		c.Local = true
	}
}
