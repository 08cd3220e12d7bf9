package explain

import (
	"iter"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/wfs"
)

// delays yields the steps that make an attempt (one path through a clause body) undefined. If a
// built-in is undefined because of goals that it ran, delays yields those goals and not the
// built-in.
func (a *attempt) delays() iter.Seq[*step] {
	return func(yield func(*step) bool) {
		for i := range a.steps {
			current := &a.steps[i]
			ranGoals := current.kind == builtinStep && i+1 < len(a.steps) && a.steps[i+1].depth > current.depth
			if current.truth != wfs.Undefined || current.displayOnly || ranGoals {
				continue
			}
			if !yield(current) {
				return
			}
		}
	}
}

// delayedOutcome returns the undefined outcome that an undefined step depends on, or nil for a built-in or an aggregate.
func (s *step) delayedOutcome() *outcome {
	if s.kind == aggregateStep {
		return nil
	}
	return s.outcome
}

// appendDelayedLiterals appends the undefined steps of an attempt to literals. It replaces
// a compound goal by the undefined steps of that goal's first derivation.
func (e *Explainer) appendDelayedLiterals(literals []*step, derivation *attempt) []*step {
	for delay := range derivation.delays() {
		if delay.kind == callStep && delay.outcome.call.isCompound() {
			e.expand(delay.outcome)
			if len(delay.outcome.attempts) > 0 {
				literals = e.appendDelayedLiterals(literals, &delay.outcome.attempts[0])
				continue
			}
		}
		literals = append(literals, delay)
	}
	return literals
}

// residualRules returns the text of the rule instances that an undefined outcome depends on, with their
// true goals left out, in breadth-first order. If there are more than maxRules, a final "..." stands for the rest.
func (e *Explainer) residualRules(root *outcome, maxRules int) (rules []string) {
	// Compound goals yield no rule, so the number of outcomes needs a bound of its own.
	const outcomesPerRule = 4
	reached := map[*outcome]bool{root: true}
	listed := map[string]bool{}
	queue := []*outcome{root}
	for i := 0; i < len(queue); i++ {
		if i > outcomesPerRule*(maxRules+1) {
			return append(rules, "...")
		}
		head := queue[i]
		e.expand(head)
		for _, derivation := range head.attempts {
			var body []string
			for _, literal := range e.appendDelayedLiterals(nil, &derivation) {
				if next := literal.delayedOutcome(); next != nil && !reached[next] {
					reached[next] = true
					queue = append(queue, next)
				}
				body = append(body, e.conjunctText(literal.shown, literal.source))
			}
			if head.call.isCompound() {
				continue
			}
			text := e.conjunctText(head.answer.term, nil) + " :- " + strings.Join(slices.Compact(body), ", ")
			if listed[text] {
				continue
			}
			if len(rules) == maxRules {
				return append(rules, "...")
			}
			listed[text] = true
			rules = append(rules, text)
		}
	}
	return rules
}
