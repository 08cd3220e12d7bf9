package ite_test

import (
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/ite"
)

// tableMaker is as much of a compiler as Lower needs.
type tableMaker struct{ ite.Compiler }

func (tableMaker) Table(condition *rule.Goal, _ term.Term, _ []rule.Term) *rule.Predicate {
	return &rule.Predicate{Indicator: term.Indicator{Name: "own"}, Tabled: true, Reach: condition.Reach() | rule.ReachesTable}
}

func call(name term.Atom, reach rule.Reach, tabled bool) *rule.Goal {
	return &rule.Goal{Kind: rule.Call, Predicate: &rule.Predicate{Indicator: term.Indicator{Name: name}, Reach: reach, Tabled: tabled}}
}

func conditional(construct rule.Construct, condition *rule.Goal) *rule.Goal {
	then, otherwise := call("then", 0, false), call("else", 0, false)
	if construct == rule.Not {
		then, otherwise = rule.Either(), rule.Sequence()
	}
	return &rule.Goal{Kind: rule.Conditional, Construct: construct, Goals: []*rule.Goal{condition, then, otherwise}}
}

func outline(g *rule.Goal) string {
	switch g.Kind {
	case rule.Call:
		return string(g.Predicate.Name)
	case rule.NafTabled:
		return "naf(" + string(g.Predicate.Name) + ")"
	}
	var inner []string
	for _, goal := range g.Goals {
		inner = append(inner, outline(goal))
	}
	names := map[rule.Kind]string{rule.And: "and", rule.Or: "or", rule.Commit: "commit", rule.SoftCommit: "soft"}
	return names[g.Kind] + "(" + strings.Join(inner, " ") + ")"
}

func TestOnlyTableDependentConditionsGoThroughNafTabled(t *testing.T) {
	plain := call("plain", rule.ReachesFacts, false)
	tabled := call("tabled", rule.ReachesTable, true)
	wrapper := call("wrapper", rule.ReachesTable, false)
	unknown := call("unknown", rule.ReachesUnknown, false)
	for _, c := range []struct {
		goal *rule.Goal
		want string
	}{
		{conditional(rule.If, plain), "soft(plain then else)"},
		{conditional(rule.Arrow, plain), "commit(plain then else)"},
		{conditional(rule.Not, plain), "commit(plain or() and())"},
		{conditional(rule.If, tabled), "or(and(tabled then) and(naf(tabled) else))"},
		{conditional(rule.SoftArrow, wrapper), "or(and(wrapper then) and(naf(own) else))"},
		{conditional(rule.If, rule.Sequence(plain, tabled)), "or(and(plain tabled then) and(naf(own) else))"},
		{conditional(rule.Not, tabled), "naf(tabled)"},
		// These run in line, and their table stands by.
		{conditional(rule.Arrow, tabled), "commit(tabled then else naf(tabled))"},
		{conditional(rule.If, unknown), "soft(unknown then else naf(own))"},
		{conditional(rule.If, conditional(rule.Not, unknown)), "soft(commit(unknown or() and() naf(own)) then else naf(own))"},
	} {
		ite.Lower(c.goal, tableMaker{})
		if got := outline(c.goal); got != c.want {
			t.Errorf("lowered to %s, want %s", got, c.want)
		}
	}
}
