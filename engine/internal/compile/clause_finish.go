package compile

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/ite"
)

// finish completes a clause once it is known which predicates are tabled. It lowers the
// conditionals, and turns each call to an untabled predicate with only facts into a Lookup.
func (c *clauseCompiler) finish(owner *rule.Predicate) {
	if c.source.datalog {
		c.finishDatalog(owner)
		return
	}
	ite.Lower(c.clause.Body, c)
	c.eachGoal(func(goal *rule.Goal) {
		if goal.Kind == rule.Call && !goal.Predicate.Tabled {
			if lookup := soleLookup(goal.Predicate); lookup != nil {
				goal.Kind = rule.Lookup
				goal.Facts = lookup.Facts
			}
		}
	})
	for _, part := range c.auxiliaries {
		part.Clauses[0].Names = c.clause.Names
		part.Reach |= part.Clauses[0].Body.Reach()
		part.Component = componentOfPart(part.Clauses[0].Body, owner)
	}
}

// eachGoal visits the goals of the clause and of its auxiliary predicates. It may visit a
// goal more than once.
func (c *clauseCompiler) eachGoal(visit func(*rule.Goal)) {
	c.clause.Body.Walk(visit)
	for _, part := range c.auxiliaries {
		part.Clauses[0].Body.Walk(visit)
	}
}

// soleLookup returns the Lookup of a predicate's own facts if that is its only clause, or nil.
func soleLookup(predicate *rule.Predicate) *rule.Goal {
	if len(predicate.Clauses) == 1 && predicate.Clauses[0].Body.Kind == rule.Lookup && predicate.Clauses[0].Body.Predicate == predicate {
		return predicate.Clauses[0].Body
	}
	return nil
}

// componentOfPart returns the Component for a predicate that is made from a part of a clause:
// that of the clause's predicate if the part calls back into it, and otherwise 0.
func componentOfPart(part *rule.Goal, owner *rule.Predicate) (component int) {
	part.Walk(func(g *rule.Goal) {
		if (g.Kind == rule.Call || g.Kind == rule.NafTabled) && g.Predicate.Component == owner.Component {
			component = owner.Component
		}
	})
	return component
}
