package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// Refusal returns a phrase that says why a call pattern has no Plan, or "" if it has one.
func Refusal(pool *value.Pool, pattern eval.CallPattern) string {
	return cachedPlan(pool, pattern).refusal
}

// patternRefusal says why a call pattern needs the term machine whatever its clauses
// do, or returns "".
func patternRefusal(pattern eval.CallPattern) string {
	switch {
	case pattern.Constrained:
		return "it is called with constraints"
	case slices.Contains(pattern.Places, eval.OpenKey):
		return "it is called with a compound term that has variables"
	case slices.ContainsFunc(pattern.Predicate.Modes, func(m rule.Mode) bool { return m.Kind == rule.Lattice }):
		return "it has a lattice mode"
	case pattern.Open():
		return "its answers may have variables"
	}
	return ""
}

// refuse gives up on the plan because of the goal being planned. Only the first reason is
// kept. It returns a placeholder step, so that callers can unwind without checking.
func (p *planner) refuse(why string) *step {
	if p.plan.refusal == "" {
		p.plan.refusal = p.site.describe(why)
	}
	return &step{op: opDone}
}

// goalSite identifies the goal being planned, for the text of a refusal.
type goalSite struct {
	goal *rule.Goal
	// written is the goal in the user's own rule. It differs from goal while the planner
	// is inside an unfolded library predicate.
	written *rule.Goal
	place   rule.Place // of written
}

// at returns the site after the planner has moved on to a goal.
func (s goalSite) at(goal *rule.Goal, instance *clauseInstance) goalSite {
	s.goal = goal
	if instance.clause.Place.Program != "" || s.written == nil {
		s.written = goal
		s.place = instance.clause.Place
	}
	return s
}

// describe puts the user's goal and its place in front of a reason for refusing it.
func (s goalSite) describe(why string) string {
	if s.written == nil {
		return why
	}
	if s.goal != s.written {
		why = "needs the term machine" // the real reason is about library code that the user did not write
	}
	name := "a goal"
	if s.written.Source != nil {
		name = syntax.Brief(s.written.Source)
	}
	if place := s.place.String(); place != "" {
		name += ", " + place + ","
	}
	return name + " " + why
}

// refusals has the reason for each kind of goal that the planner may give up on.
var refusals = map[rule.Kind]string{
	rule.Cut:     "is a cut after a tabled call",
	rule.Meta:    "is known only when it runs",
	rule.Catch:   "is a catch",
	rule.Sealed:  "is an aggregate",
	rule.Require: "is negated while it has an unbound variable",
}
