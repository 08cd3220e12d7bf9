package compile

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/ite"
)

// finish completes a clause once it is known which predicates are tabled. It lowers the
// conditionals, and turns each call to an untabled predicate with only facts into a Lookup.
func (c *clauseCompiler) finish() {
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
