package ite_test

import (
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/ite"
)

// tableMaker implements Table, the only method of ite.Compiler that Lower calls.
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

// describe prints the structure of a lowered goal, such as "commit(condition then else)".
func describe(root *rule.Goal) string {
	switch root.Kind {
	case rule.Call:
		return string(root.Predicate.Name)
	case rule.NafTabled:
		return "naf(" + string(root.Predicate.Name) + ")"
	}
	var inner []string
	for _, goal := range root.Goals {
		inner = append(inner, describe(goal))
	}
	names := map[rule.Kind]string{rule.And: "and", rule.Or: "or", rule.Commit: "commit", rule.SoftCommit: "soft"}
	return names[root.Kind] + "(" + strings.Join(inner, " ") + ")"
}

func TestOnlyTableDependentConditionsGoThroughNafTabled(t *testing.T) {
	untabled := call("untabled", rule.ReachesFacts, false)
	tabled := call("tabled", rule.ReachesTable, true)
	wrapper := call("wrapper", rule.ReachesTable, false)
	unknown := call("unknown", rule.ReachesUnknown, false)
	for _, test := range []struct {
		goal *rule.Goal
		want string
	}{
		{conditional(rule.If, untabled), "soft(untabled then else)"},
		{conditional(rule.Arrow, untabled), "commit(untabled then else)"},
		{conditional(rule.Not, untabled), "commit(untabled or() and())"},
		{conditional(rule.If, tabled), "or(and(tabled then) and(naf(tabled) else))"},
		{conditional(rule.SoftArrow, wrapper), "or(and(wrapper then) and(naf(own) else))"},
		{conditional(rule.If, rule.Sequence(untabled, tabled)), "or(and(untabled tabled then) and(naf(own) else))"},
		{conditional(rule.Not, tabled), "naf(tabled)"},
		// These conditions run inline, and keep a tabled negation in case they meet an incomplete table.
		{conditional(rule.Arrow, tabled), "commit(tabled then else naf(tabled))"},
		{conditional(rule.If, unknown), "soft(unknown then else naf(own))"},
		{conditional(rule.If, conditional(rule.Not, unknown)), "soft(commit(unknown or() and() naf(own)) then else naf(own))"},
	} {
		ite.Lower(test.goal, tableMaker{})
		if got := describe(test.goal); got != test.want {
			t.Errorf("lowered to %s, want %s", got, test.want)
		}
	}
}
