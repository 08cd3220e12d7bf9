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

// SubsumptionSafe reports whether the answers of a more specific call are provably just
// those of this shape that match it. That is so when the shape, and every shape
// with variables that it calls, has a plan in which no negation, condition, cut
// or var/1 meets a term that a caller could have bound further.
func SubsumptionSafe(pool *value.Pool, shape eval.CallPattern) bool {
	if steady, ok := rule.Recall[steadyKey, bool](shape.Predicate, steadyKey(shape.ID())); ok {
		return steady
	}
	// All that it reaches are settled together, or a chain of predicates would take quadratic time.
	search := steadySearch{shapes: map[*rule.Predicate]map[steadyKey]*reachedShape{}}
	root := search.reach(shape)
	for i := 0; i < len(search.reached); i++ {
		if r := search.reached[i]; !search.expand(r, PlanOf(pool, r.CallPattern)) {
			r.unsettle()
		}
	}
	for _, r := range search.reached {
		rule.Memo(r.Predicate, steadyKey(r.ID()), func() bool { return r.steady })
	}
	return root.steady
}

// mostShapes bounds the shapes of one predicate that a search plans. A wide
// predicate can reach exponentially many that no query would call.
const mostShapes = 64

type steadySearch struct {
	shapes  map[*rule.Predicate]map[steadyKey]*reachedShape
	reached []*reachedShape // those that have to be planned
}

type reachedShape struct {
	eval.CallPattern
	steady  bool // until shown otherwise
	callers []*reachedShape
}

func (s *steadySearch) reach(shape eval.CallPattern) *reachedShape {
	p, key := shape.Predicate, steadyKey(shape.ID())
	if r := s.shapes[p][key]; r != nil {
		return r
	}
	if steady, ok := rule.Recall[steadyKey, bool](p, key); ok || len(s.shapes[p]) == mostShapes {
		return &reachedShape{steady: steady}
	}
	if s.shapes[p] == nil {
		s.shapes[p] = map[steadyKey]*reachedShape{}
	}
	r := &reachedShape{CallPattern: shape, steady: true}
	s.shapes[p][key], s.reached = r, append(s.reached, r)
	return r
}

// expand reaches the calls of a shape's plan, and reports whether it may be steady.
func (s *steadySearch) expand(r *reachedShape, plan *Plan) bool {
	if plan == nil || plan.moody || r.Predicate.Modes != nil {
		return false
	}
	for _, call := range plan.steps {
		if call.op != opCall || call.shape.Reported() == 0 {
			continue
		}
		callee := s.reach(call.shape)
		if !callee.steady {
			return false
		}
		callee.callers = append(callee.callers, r)
	}
	return true
}

// unsettle marks a shape, and all that call it, as not steady.
func (r *reachedShape) unsettle() {
	for todo := []*reachedShape{r}; len(todo) > 0; todo = todo[1:] {
		if next := todo[0]; next.steady {
			next.steady, todo = false, append(todo, next.callers...)
		}
	}
}
