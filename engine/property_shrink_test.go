package engine_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/naive"
)

// shrink removes parts of a history for as long as it still fails.
func shrink(h history, fails func(history) bool) history {
	for shrunk := true; shrunk; {
		shrunk = false
		for i := len(h.events) - 1; i >= 0; i-- {
			for h.shrinkEvent(i, fails) {
				shrunk = true
			}
		}
	}
	return h
}

func (h *history) shrinkEvent(i int, fails func(history) bool) bool {
	if i >= len(h.events) {
		return false
	}
	var candidates [][]fmt.Stringer
	if i >= h.setup {
		candidates = append(candidates, without(h.events, i))
	}
	for _, event := range h.smallerEvents(h.events[i]) {
		candidates = append(candidates, replacing(h.events, i, event))
	}
	for _, events := range candidates {
		if fails(history{h.universe, events, h.setup}) {
			h.events = events
			return true
		}
	}
	return false
}

func (h history) smallerEvents(event fmt.Stringer) (smaller []fmt.Stringer) {
	switch e := event.(type) {
	case factChange:
		for i := range e.deleted {
			smaller = append(smaller, factChange{without(e.deleted, i), e.inserted})
		}
		for i := range e.inserted {
			smaller = append(smaller, factChange{e.deleted, without(e.inserted, i)})
		}
	case programChange:
		for i, d := range e.definitions {
			if name, _, _ := strings.Cut(d.indicator, "/"); strings.Count(h.String(), name) == strings.Count(d.String(), name) {
				smaller = append(smaller, programChange{e.name, e.preamble, without(e.definitions, i)})
			}
			for _, d.rules = range smallerRules(d.rules) {
				smaller = append(smaller, programChange{e.name, e.preamble, replacing(e.definitions, i, d)})
			}
		}
	}
	return smaller
}

func smallerRules(rules []naive.Rule) (smaller [][]naive.Rule) {
	for i, rule := range rules {
		smaller = append(smaller, without(rules, i))
		for _, body := range smallerGoals(rule.Body) {
			rule.Body = body.(naive.And)
			smaller = append(smaller, replacing(rules, i, rule))
		}
	}
	return smaller
}

// smallerGoals returns goals that bind the same variables as goal.
func smallerGoals(goal naive.Goal) (smaller []naive.Goal) {
	switch g := goal.(type) {
	case naive.And:
		for i, part := range g {
			if bindsNothing(part) {
				smaller = append(smaller, without(g, i))
			}
			for _, less := range smallerGoals(part) {
				smaller = append(smaller, replacing(g, i, less))
			}
		}
	case naive.Or:
		smaller = slices.Clone(g)
	case naive.If:
		smaller = []naive.Goal{g.Else, naive.And{g.Condition, g.Then}}
	case naive.Not:
		for _, less := range smallerGoals(g.Goal) {
			smaller = append(smaller, naive.Not{Name: g.Name, Goal: less})
		}
	}
	return smaller
}

func bindsNothing(goal naive.Goal) bool {
	_, negated := goal.(naive.Not)
	test, isTest := goal.(naive.Test)
	// The guard of an increment must stay, or a recursion might not end.
	harmlessTest := isTest && test.Operator != "=" && test.Operator != "<"
	return negated || harmlessTest || strings.ToLower(goal.String()) == goal.String()
}

func without[S ~[]E, E any](items S, i int) S { return slices.Concat(items[:i], items[i+1:]) }

func replacing[S ~[]E, E any](items S, i int, item E) S {
	return slices.Concat(items[:i], S{item}, items[i+1:])
}
