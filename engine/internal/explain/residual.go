package explain

import (
	"iter"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/wfs"
)

// delays yields the steps that make an attempt undefined. Of a built-in, those are the goals that it ran.
func (a *attempt) delays() iter.Seq[*step] {
	return func(yield func(*step) bool) {
		for i := range a.steps {
			s := &a.steps[i]
			ranGoals := s.kind == builtinStep && i+1 < len(a.steps) && a.steps[i+1].depth > s.depth
			if s.truth == wfs.Undefined && !s.aside && !ranGoals && !yield(s) {
				return
			}
		}
	}
}

// undefinedClaim returns the claim that a delay waits for, or nil for a built-in.
func (s *step) undefinedClaim() *claim {
	if s.kind == aggregateStep {
		return nil
	}
	return s.claim
}

// literals appends the delays of an attempt, with those of its first derivation in place of a compound goal.
func (e *Explainer) literals(all []*step, a *attempt) []*step {
	for s := range a.delays() {
		if s.kind == callStep && s.claim.predicate == nil {
			if e.expand(s.claim); len(s.claim.attempts) > 0 {
				all = e.literals(all, &s.claim.attempts[0])
				continue
			}
		}
		all = append(all, s)
	}
	return all
}

// residual returns the rules behind an undefined claim without their true goals,
// the nearest first. If there are more than most, "..." stands for the rest.
func (e *Explainer) residual(root *claim, most int) (rules []string) {
	const claimsPerRule = 4 // since a compound goal has no rule of its own
	reached, written := map[*claim]bool{root: true}, map[string]bool{}
	for i, todo := 0, []*claim{root}; i < len(todo); i++ {
		c := todo[i]
		if i > claimsPerRule*(most+1) {
			return append(rules, "...")
		}
		e.expand(c)
		for _, a := range c.attempts {
			var body []string
			for _, s := range e.literals(nil, &a) {
				if next := s.undefinedClaim(); next != nil && !reached[next] {
					reached[next], todo = true, append(todo, next)
				}
				body = append(body, e.conjunctText(s.shown, s.source))
			}
			if c.predicate == nil {
				continue
			}
			if text := e.conjunctText(c.answer.term, nil) + " :- " + strings.Join(slices.Compact(body), ", "); !written[text] {
				if len(rules) == most {
					return append(rules, "...")
				}
				written[text], rules = true, append(rules, text)
			}
		}
	}
	return rules
}
