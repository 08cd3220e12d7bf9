package kernel

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// noteBindingTest is called for a goal whose outcome depends on how far terms are bound,
// such as a negation. It marks the plan as instantiation-sensitive if a caller could have
// bound the terms further. No caller could if the clause was called with ground arguments.
func (p *planner) noteBindingTest(instance *clauseInstance, terms []*symbol) {
	if !p.plan.instantiationSensitive && instance.nonGroundCall && !allGround(terms) {
		p.plan.instantiationSensitive = true
	}
}

// subsumptionKey is the rule.Memo key under which a predicate caches SubsumptionSafe.
type subsumptionKey string

// SubsumptionSafe reports whether the answers of any more specific call are provably the
// answers of this call pattern that match the call. That is so when this pattern, and
// every pattern with variables that it reaches, is not moded and has a plan in which no
// negation, condition, cut or var/1 meets a term that a caller could have bound further.
func SubsumptionSafe(pool *value.Pool, pattern eval.CallPattern) bool {
	if safe, ok := rule.LookupMemo[subsumptionKey, bool](pattern.Predicate, subsumptionKey(pattern.ID())); ok {
		return safe
	}
	// One search decides and caches every pattern that it reaches. A search for each
	// would take quadratic time on a chain of predicates.
	search := subsumptionSearch{patterns: map[*rule.Predicate]map[subsumptionKey]*reachedPattern{}}
	root := search.reach(pattern)
	for i := 0; i < len(search.reached); i++ { // expand appends to reached
		reached := search.reached[i]
		if !search.expand(reached, PlanOf(pool, reached.CallPattern)) {
			reached.markUnsafe()
		}
	}
	for _, reached := range search.reached {
		rule.Memo(reached.Predicate, subsumptionKey(reached.ID()), func() bool { return reached.safe })
	}
	return root.safe
}

// maxPatterns bounds the call patterns of one predicate that a search plans; any more count
// as unsafe. A wide predicate can reach exponentially many that no query would call.
const maxPatterns = 64

// subsumptionSearch is a breadth-first search of the call patterns that one pattern reaches.
type subsumptionSearch struct {
	patterns map[*rule.Predicate]map[subsumptionKey]*reachedPattern
	reached  []*reachedPattern // the patterns with no cached result, in order of discovery
}

// reachedPattern is a node of a subsumptionSearch.
type reachedPattern struct {
	eval.CallPattern
	safe    bool // true until the search shows otherwise
	callers []*reachedPattern
}

// reach returns the node of a call pattern, and queues the pattern if it is new.
func (s *subsumptionSearch) reach(pattern eval.CallPattern) *reachedPattern {
	predicate := pattern.Predicate
	key := subsumptionKey(pattern.ID())
	if node := s.patterns[predicate][key]; node != nil {
		return node
	}
	if safe, ok := rule.LookupMemo[subsumptionKey, bool](predicate, key); ok || len(s.patterns[predicate]) == maxPatterns {
		return &reachedPattern{safe: safe}
	}
	if s.patterns[predicate] == nil {
		s.patterns[predicate] = map[subsumptionKey]*reachedPattern{}
	}
	node := &reachedPattern{CallPattern: pattern, safe: true}
	s.patterns[predicate][key] = node
	s.reached = append(s.reached, node)
	return node
}

// expand adds the tables that a pattern's plan calls to the search. It reports false if
// the pattern is already known not to be subsumption-safe.
func (s *subsumptionSearch) expand(caller *reachedPattern, plan *Plan) bool {
	if plan == nil || plan.instantiationSensitive || caller.Predicate.Modes != nil {
		return false
	}
	for _, call := range plan.steps {
		if call.op != opCall || call.pattern.Reported() == 0 {
			continue
		}
		callee := s.reach(call.pattern)
		if !callee.safe {
			return false
		}
		callee.callers = append(callee.callers, caller)
	}
	return true
}

// markUnsafe marks a pattern and its direct and indirect callers as not subsumption-safe.
func (r *reachedPattern) markUnsafe() {
	for todo := []*reachedPattern{r}; len(todo) > 0; todo = todo[1:] {
		if next := todo[0]; next.safe {
			next.safe = false
			todo = append(todo, next.callers...)
		}
	}
}
