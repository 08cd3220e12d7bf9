package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// dependsOnBinding notes a test that would come out otherwise if a caller had
// bound more of its terms. A clause that was called with ground arguments runs
// the same whatever its callers were given.
func (p *planner) dependsOnBinding(in *instance, terms []*symbol) {
	p.plan.moody = p.plan.moody || in.open && !allGround(terms)
}

type steadyKey string

// Steady reports whether the answers of a more specific call are provably just
// those of this shape that match it. That is so when the shape, and every shape
// with variables that it calls, has a plan in which no negation, condition, cut
// or var/1 meets a term that a caller could have bound further.
func Steady(pool *value.Pool, shape eval.Shape) bool {
	return rule.Memo(shape.Predicate, steadyKey(shape.ID()), func() bool {
		seen := map[*Plan]bool{}
		for todo := []eval.Shape{shape}; len(todo) > 0; {
			next := todo[len(todo)-1]
			todo = todo[:len(todo)-1]
			plan := PlanOf(pool, next)
			if plan == nil || plan.moody || next.Predicate.Modes != nil {
				return false
			}
			for _, s := range plan.steps {
				if s.op == opCall && s.shape.Reported() > 0 && !seen[plan] {
					todo = append(todo, s.shape)
				}
			}
			seen[plan] = true
		}
		return true
	})
}
