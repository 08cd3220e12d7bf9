package eval

import (
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// ReachableFacts returns the number of facts, stored or in a program, that a predicate's rules can read.
func (c *Context) ReachableFacts(p *rule.Predicate) int {
	count := p.Basis.ProgramFacts
	for _, name := range p.Basis.Relations {
		count += c.count(name)
	}
	return count
}

// DistinctFacts estimates how many different values a column of a Lookup's facts has.
func (c *Context) DistinctFacts(lookup *rule.Goal, column int) float64 {
	if facts := lookup.Facts; facts != nil {
		return distinctIn(facts, column)
	}
	distinct, err := c.relation(lookup.Predicate.Indicator).Distinct(column)
	if err != nil {
		fault.Abort(err)
	}
	return distinct
}

func distinctIn(facts *rule.Facts, column int) float64 {
	return rows.EstimateDistinct(len(facts.Rows)/facts.Arity, func(i int) value.Word { return facts.Rows[i*facts.Arity+column] })
}

// SortedFacts returns the stored facts of a Lookup, flat, in the standard order of one column.
// It returns false until enough scans have been paid for to make sorting worthwhile, and the
// caller must then scan.
func (c *Context) SortedFacts(lookup *rule.Goal, column int) (sorted []value.Word, ok bool) {
	sorted, ok, err := c.relation(lookup.Predicate.Indicator).Sorted(column, c.Compare)
	if err != nil {
		fault.Abort(err)
	}
	return sorted, ok
}
