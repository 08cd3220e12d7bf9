package plan

import (
	"math"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
)

// FactStatistics is the Statistics of a query's facts. It knows no computed relation.
type FactStatistics struct {
	context *eval.Context
	// exact is false where nothing depends on the numbers, so that storage need not be asked.
	exact     bool
	relations map[factsKey]*factRelation
}

type factsKey struct {
	predicate *rule.Predicate
	facts     *rule.Facts
}

// NewFactStatistics returns the statistics of the facts in a Context. Unless exact is set, it
// reads nothing and gives the same guess for every relation.
func NewFactStatistics(context *eval.Context, exact bool) *FactStatistics {
	return &FactStatistics{context: context, exact: exact, relations: map[factsKey]*factRelation{}}
}

// Facts implements Statistics.
func (s *FactStatistics) Facts(lookup *rule.Goal) Relation {
	if !s.exact {
		return guessedRelation{}
	}
	key := factsKey{lookup.Predicate, lookup.Facts}
	if s.relations[key] == nil {
		s.relations[key] = &factRelation{s.context, lookup, float64(s.context.FactCount(lookup)), make([]float64, len(lookup.Args))}
	}
	return s.relations[key]
}

// Computed implements Statistics.
func (*FactStatistics) Computed(*rule.Predicate) Relation { return nil }

// Observed implements Statistics.
func (*FactStatistics) Observed(Lookup) float64 { return 0 }

// Sizes returns the number of facts of each stored relation that has been asked about.
func (s *FactStatistics) Sizes() map[*rule.Goal]float64 {
	sizes := map[*rule.Goal]float64{}
	for _, r := range s.relations {
		if r.lookup.Facts == nil {
			sizes[r.lookup] = r.rows
		}
	}
	return sizes
}

type factRelation struct {
	context  *eval.Context
	lookup   *rule.Goal
	rows     float64
	distinct []float64 // 0 until it is asked for
}

func (r *factRelation) Rows() float64 { return r.rows }

func (r *factRelation) Distinct(column int) float64 {
	if r.distinct[column] == 0 {
		r.distinct[column] = math.Max(r.context.DistinctFacts(r.lookup, column), 1)
	}
	return r.distinct[column]
}

type guessedRelation struct{}

func (guessedRelation) Rows() float64        { return 1000 }
func (guessedRelation) Distinct(int) float64 { return 100 }
