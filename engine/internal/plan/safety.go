package plan

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// The analyses in this file read Forms as written, so no rewrite can change their results.

type subsumptionKey string

// maxPatterns bounds the call patterns of one predicate that a search normalises. A wide
// predicate can reach exponentially many that no query would call.
const maxPatterns = 64

// SubsumptionSafe reports whether the answers of any more specific call are provably
// those answers of this pattern that match it. That holds when neither the pattern nor
// any pattern with variables that it calls is instantiation-sensitive.
func SubsumptionSafe(pool *value.Pool, pattern eval.CallPattern) bool {
	if safe, ok := rule.LookupMemo[subsumptionKey, bool](pattern.Predicate, subsumptionKey(pattern.ID())); ok {
		return safe
	}
	// All the patterns that it reaches are decided together. Otherwise a chain of
	// predicates would take quadratic time.
	search := safetySearch{patterns: map[*rule.Predicate]map[subsumptionKey]*reachedPattern{}}
	root := search.reach(pattern)
	for i := 0; i < len(search.reached); i++ {
		if r := search.reached[i]; !search.expand(r, asWritten(pool, r.pattern)) {
			r.markUnsafe()
		}
	}
	for _, r := range search.reached {
		rule.Memo(r.pattern.Predicate, subsumptionKey(r.pattern.ID()), func() bool { return r.safe })
	}
	return root.safe
}

type safetySearch struct {
	patterns map[*rule.Predicate]map[subsumptionKey]*reachedPattern
	reached  []*reachedPattern // those that are not decided already, in order of discovery
}

type reachedPattern struct {
	pattern eval.CallPattern
	safe    bool // until shown otherwise
	callers []*reachedPattern
}

func (s *safetySearch) reach(pattern eval.CallPattern) *reachedPattern {
	p, key := pattern.Predicate, subsumptionKey(pattern.ID())
	if r := s.patterns[p][key]; r != nil {
		return r
	}
	if safe, ok := rule.LookupMemo[subsumptionKey, bool](p, key); ok || len(s.patterns[p]) == maxPatterns {
		return &reachedPattern{safe: safe}
	}
	if s.patterns[p] == nil {
		s.patterns[p] = map[subsumptionKey]*reachedPattern{}
	}
	r := &reachedPattern{pattern: pattern, safe: true}
	s.patterns[p][key] = r
	s.reached = append(s.reached, r)
	return r
}

// expand reaches the calls of a pattern's Form, and reports whether the pattern may be safe.
func (s *safetySearch) expand(r *reachedPattern, form *Form) bool {
	if !form.Usable() || form.instantiationSensitive || r.pattern.Predicate.Modes != nil {
		return false
	}
	return !form.any(func(n *Node) bool {
		switch {
		case n.Op == Solve:
			// A Prolog predicate may look at which of its arguments are bound.
			return !n.Goal.Predicate.HasInputModes()
		case n.Op != Call || !n.Datalog && (n.Exists || n.Negated):
			return false
		case n.Datalog:
			callee := n.Predicate
			if !callee.Datalog && callee.Component == r.pattern.Predicate.Component {
				return true
			}
			return (!callee.Datalog || callee.Reach&rule.ReachesProlog != 0) && !s.link(r, OpenPattern(callee))
		}
		pattern, reported := n.CallPattern(n.Given.Has, nil)
		return len(reported) > 0 && !s.link(r, pattern)
	})
}

// link records a call, and reports whether the callee may be safe.
func (s *safetySearch) link(caller *reachedPattern, pattern eval.CallPattern) bool {
	callee := s.reach(pattern)
	callee.callers = append(callee.callers, caller)
	return callee.safe
}

// markUnsafe marks a pattern, and every pattern that calls it, as unsafe.
func (r *reachedPattern) markUnsafe() {
	for todo := []*reachedPattern{r}; len(todo) > 0; todo = todo[1:] {
		if next := todo[0]; next.safe {
			next.safe = false
			todo = append(todo, next.callers...)
		}
	}
}

// Properties describes a tabled predicate together with the rest of its recursive component.
type Properties struct {
	// Relation says that the predicate is one set of ground facts, each true or false, and
	// that any call selects from that set. It can then be computed whole.
	Relation bool
	// Finite says that a Relation has no recursion that makes new values, in its own rules
	// or in those it reaches. Computing it whole is then sure to end.
	Finite bool
	// Total says that a Finite relation never raises an error, so that it may be called
	// with any arguments and at any point of a rule.
	Total bool
}

type propertiesKey struct{}

// PropertiesOf returns the Properties of a tabled predicate.
func PropertiesOf(pool *value.Pool, p *rule.Predicate) Properties {
	members := tabledMembers(p)
	return rule.Memo(members[0], propertiesKey{}, func() Properties {
		if p.Reach&(rule.ReachesUndefined|rule.ReachesUnknown) != 0 || p.Members != nil && !p.Monotone {
			return Properties{}
		}
		properties := Properties{Relation: true, Finite: true, Total: true}
		for _, member := range members {
			if member.Arity > maxColumns || !SubsumptionSafe(pool, OpenPattern(member)) {
				return Properties{}
			}
			for _, body := range asWritten(pool, OpenPattern(member)).Rules {
				body.Walk(func(n *Node) { properties.restrict(pool, n, member) })
				properties.Finite = properties.Finite && (member.Members == nil || !makesEndlessValues(body, member, nil))
			}
		}
		return properties
	})
}

// maxColumns is the number of columns that rows.Columns can hold.
const maxColumns = 64

// restrict takes away the properties that a node of the predicate's rules breaks.
func (properties *Properties) restrict(pool *value.Pool, n *Node, owner *rule.Predicate) {
	finite, total := true, !n.mayRaise()
	switch {
	case n.Op == If && commitsBeforeRecursion(n, owner):
		*properties = Properties{}
	case n.Op == Call && owner.Members != nil && n.Predicate.Component == owner.Component:
	case n.Op == Call:
		callee := PropertiesOf(pool, n.Predicate)
		finite, total = callee.Finite, callee.Total
	case n.Op == Between:
		finite = n.Args[1].IsNatural()
	case n.Op == Solve:
		finite = n.Goal.Predicate.HasInputModes()
	case calculates(n):
		total = total && owner.Members == nil
	}
	properties.Finite = properties.Finite && finite
	properties.Total = properties.Total && finite && total
}

// makesEndlessValues reports whether a rule of a recursion calculates with a value that may come
// from the recursion itself. limited holds the variables that are known to have finitely many values.
func makesEndlessValues(body Body, owner *rule.Predicate, limited rule.VarSet) bool {
	isCalculation := func(n *Node) bool { return n.Op != Call && calculates(n) }
	for count := -1; count != len(limited.Terms()); {
		count = len(limited.Terms())
		for _, n := range body {
			isLower := n.Op == Scan || n.Op == Call && n.Predicate.Component != owner.Component
			if isLower || (n.Op == Equal || isCalculation(n)) && n.isReady(limited) {
				limited = limited.Union(n.Vars)
			}
		}
	}
	return slices.ContainsFunc(body, func(n *Node) bool {
		if isCalculation(n) {
			return !n.Vars.Within(limited)
		}
		endless := func(inner Body) bool { return makesEndlessValues(inner, owner, limited) }
		return endless(n.Inner) || slices.ContainsFunc(n.Branches, endless)
	})
}

// commitsBeforeRecursion reports whether a Prolog conditional may pick one solution of its
// condition for a recursive call. A rule that starts from that call could pick another.
func commitsBeforeRecursion(n *Node, owner *rule.Predicate) bool {
	commits := n.First || n.Inner.Any(func(inner *Node) bool { return inner.Op == Cut })
	chosen := n.Inner.vars().Without(n.Needs)
	return commits && !n.Datalog && chosen.Intersects(n.Branches[0].allVars()) &&
		n.Branches[0].Any(func(inner *Node) bool { return inner.Op == Call && inner.Predicate.Component == owner.Component })
}

// tabledMembers returns the tabled predicates of a predicate's recursive component, or
// the predicate alone if it is not recursive.
func tabledMembers(p *rule.Predicate) []*rule.Predicate {
	if p.Members == nil {
		return []*rule.Predicate{p}
	}
	return rule.Memo(p.Members[0], membersKey{}, func() []*rule.Predicate {
		return slices.DeleteFunc(slices.Clone(p.Members), func(member *rule.Predicate) bool { return !member.Tabled })
	})
}

type membersKey struct{}
