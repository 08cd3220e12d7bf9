package plan

import (
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
)

// refusals has the reason for each kind of goal that the normaliser may give up on.
var refusals = map[rule.Kind]string{
	rule.Cut:     "is a cut after a tabled call",
	rule.Meta:    "is known only when it runs",
	rule.Catch:   "is a catch",
	rule.Sealed:  "is an aggregate",
	rule.Require: "is negated while it has an unbound variable",
}

// refuse leaves the call pattern to the term machine, because of the current goal.
func (p *prologNormalizer) refuse(why string) Body {
	if p.form.Refusal == "" {
		p.form.Refusal = p.culprit.describe(why)
	}
	return failure()
}

// culprit is the goal that is being normalised, and the goal in a program's rule that led
// to it. They differ while a library predicate is being unfolded.
type culprit struct {
	goal, written *rule.Goal
	place         rule.Place
}

func (c culprit) at(g *rule.Goal, in *clauseInstance) culprit {
	c.goal = g
	if in.clause.Place.Program != "" || c.written == nil {
		c.written = g
		c.place = in.clause.Place
	}
	return c
}

func (c culprit) describe(why string) string {
	if c.written == nil {
		return why
	}
	if c.goal != c.written {
		why = "needs the term machine" // the reason lies inside the library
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
