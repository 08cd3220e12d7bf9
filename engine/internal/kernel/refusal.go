package kernel

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// Refusal says in a phrase why a shape of call has no Plan, or returns "".
func Refusal(pool *value.Pool, shape eval.CallPattern) string { return planned(pool, shape).refusal }

// obstacle says what in a shape itself needs the term machine, or returns "".
func obstacle(shape eval.CallPattern) string {
	switch {
	case shape.Constrained:
		return "it is called with constraints"
	case slices.Contains(shape.Places, eval.OpenKey):
		return "it is called with a compound term that has variables"
	case slices.ContainsFunc(shape.Predicate.Modes, func(m rule.Mode) bool { return m.Kind == rule.Lattice }):
		return "it has a lattice mode"
	case shape.Open():
		return "its answers may have variables"
	}
	return ""
}

// refuse gives up on the plan because of the goal at hand.
func (p *planner) refuse(why string) *step {
	if p.plan.refusal == "" {
		p.plan.refusal = p.culprit.describe(why)
	}
	return &step{op: opDone}
}

// culprit is the goal that is being planned, and the one in a program's rule that led to it.
type culprit struct {
	goal, written *rule.Goal
	place         rule.Place
}

func (c culprit) at(g *rule.Goal, in *instance) culprit {
	if c.goal = g; in.clause.Place.Program != "" || c.written == nil {
		c.written, c.place = g, in.clause.Place
	}
	return c
}

func (c culprit) describe(why string) string {
	if c.written == nil {
		return why
	}
	if c.goal != c.written {
		why = "needs the term machine" // for a reason inside the library
	}
	name := "a goal"
	if c.written.Source != nil {
		name = syntax.Brief(c.written.Source)
	}
	if place := c.place.String(); place != "" {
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
