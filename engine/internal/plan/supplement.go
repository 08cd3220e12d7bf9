package plan

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Supplement returns a Component with the same relations and one more, which keeps the join of
// all the goals of a rule but the one that a given member of Deltas starts from (compare the
// supplementary relations of Beeri and Ramakrishnan, "On the power of magic", 1987). In
//
//	points(To, O) :- load(Base, F, To), points(Base, B), holds(B, F, O).
//
// each new row of holds/3 has to search all the loads of F, or all that points to B. With the
// join of the first two goals kept as (B, F, To), it needs one lookup.
//
// Supplement returns nil if the rule does not allow that, or if the join is estimated to have
// more than maxRows rows.
func (c *Component) Supplement(pool *value.Pool, delta *Form, statistics Statistics, maxRows float64) *Component {
	from := c.origins[delta]
	body := from.rule.Rules[0]
	answer := body[len(body)-1]
	others := slices.DeleteFunc(slices.Clone(body[:len(body)-1]), func(n *Node) bool { return n == from.call })
	atoms := 0
	for _, n := range others {
		if n.isAtom() && !n.Exists && !n.Negated && !n.TruthValue && n.placement == anywhere {
			atoms++
		} else if n.Op != Equal && n.Op != Differ {
			return nil
		}
	}
	bound, canRun := others.bind(nil)
	kept := bound.Intersect(from.call.Vars.Union(answer.Vars)).Terms()
	isInside := len(others) != len(body)-2
	if isInside || answer.Op != Answer || from.call.Exists || atoms < 2 || !others.Any(c.isRecursive) || !canRun || len(kept) == 0 || len(kept) > maxColumns {
		return nil
	}

	owner := from.rule.Pattern.Predicate
	join := &rule.Predicate{Origin: rule.Anonymous, Owner: owner, Tabled: true, Datalog: true, Component: owner.Component}
	join.Name, join.Arity = "part of "+owner.Name, len(kept)
	definition := &Form{Pattern: OpenPattern(join), Names: from.rule.Names, Rules: []Body{append(others, newNode(Answer, kept...))}}
	whole := definition.withRule(c.rewriteCalls(definition.Rules[0], func(n *Node) *Node { return asRead(n, Read) }))
	if planned := Optimize(pool, whole, Set, statistics, Options{}).Rules[0]; planned[len(planned)-1].Rows > maxRows {
		return nil
	}
	call := newNode(Call, kept...)
	call.Predicate, call.Place, call.Datalog = join, from.call.Place, from.call.Datalog
	rules := slices.DeleteFunc(slices.Clone(c.rules), func(form *Form) bool { return form == from.rule })
	rules = append(rules, definition, from.rule.withRule(Body{call, from.call, answer}))
	return newComponent(append(slices.Clip(c.Members), join), rules)
}
