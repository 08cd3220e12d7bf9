package compile

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/ite"
)

// finish lowers the conditions, once it is known what is tabled.
func (c *clauseCompiler) finish() {
	ite.Lower(c.clause.Body, c)
	c.eachGoal(func(g *rule.Goal) {
		if g.Kind == rule.Call && !g.Predicate.Tabled {
			if lookup := soleLookup(g.Predicate); lookup != nil {
				g.Kind, g.Facts = rule.Lookup, lookup.Facts
			}
		}
	})
	for _, part := range c.parts {
		part.Clauses[0].Names = c.clause.Names
		part.Reach |= part.Clauses[0].Body.Reach()
	}
}

// eachGoal visits the goals of the clause and of its parts, some more than once.
func (c *clauseCompiler) eachGoal(visit func(*rule.Goal)) {
	c.clause.Body.Walk(visit)
	for _, part := range c.parts {
		part.Clauses[0].Body.Walk(visit)
	}
}

// soleLookup returns the Lookup that is all there is to a predicate, or nil.
func soleLookup(p *rule.Predicate) *rule.Goal {
	if len(p.Clauses) == 1 && p.Clauses[0].Body.Kind == rule.Lookup && p.Clauses[0].Body.Predicate == p {
		return p.Clauses[0].Body
	}
	return nil
}
