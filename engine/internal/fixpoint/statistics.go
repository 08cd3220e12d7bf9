package fixpoint

import (
	"cmp"

	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/rule"
)

// statistics is the plan.Statistics of a query's facts and complete relations.
type statistics struct {
	*plan.FactStatistics
	complete, members map[*rule.Predicate]*relation
	observed          map[plan.Lookup]float64
}

// statisticsFor returns the statistics for a rule of an evaluation. Either map may be nil.
func (e *Evaluator) statisticsFor(members map[*rule.Predicate]*relation, observed map[plan.Lookup]float64) plan.Statistics {
	if e.facts == nil {
		e.facts = plan.NewFactStatistics(e.context, true)
	}
	return &statistics{e.facts, e.complete, members, observed}
}

// Computed implements plan.Statistics.
func (s *statistics) Computed(p *rule.Predicate) plan.Relation {
	if r := cmp.Or(s.members[p], s.complete[p]); r != nil {
		return r
	}
	return nil
}

// Observed implements plan.Statistics.
func (s *statistics) Observed(lookup plan.Lookup) float64 { return s.observed[lookup] }

// baseRows returns the number of facts that a component can reach.
func (e *Evaluator) baseRows(c *component) float64 {
	if c.baseRows == 0 {
		c.baseRows = 1 + float64(e.context.ReachableFacts(c.predicate))
	}
	return c.baseRows
}

// wholeCost estimates the steps of computing a component whole.
func (e *Evaluator) wholeCost(c *component) float64 {
	if c.wholeCost == 0 {
		c.wholeCost = 1 + plan.WholeCost(e.context.Pool, c.predicate, e.statisticsFor(nil, nil))
	}
	return c.wholeCost
}
