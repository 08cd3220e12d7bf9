package naive

import (
	"slices"
	"testing"
)

func atom(name string, args ...Term) Atom { return Atom{name, args} }
func rule(head Atom, body ...Goal) Rule   { return Rule{Head: head, Body: body} }
func not(goal Goal) Goal                  { return Not{`\+`, goal} }

func TestKnownModels(t *testing.T) {
	rules := []Rule{
		rule(atom("move", "a", "b")), rule(atom("move", "b", "a")),
		rule(atom("move", "b", "c")), rule(atom("move", "c", "d")),
		rule(atom("win", "X"), atom("move", "X", "Y"), not(atom("win", "Y"))),
		rule(atom("loop"), atom("loop")),
		rule(atom("loop"), not(atom("win", "c"))),
		rule(atom("twice"), not(not(atom("twice")))),
		rule(atom("count", "0")),
		rule(atom("count", "M"), atom("count", "N"), Test{"N", "<", "2"}, Is{"M", "N", "+", "1", 0}),
		{Head: atom("stuck", "X"), Body: And{not(atom("move", "X", Anonymous))}, Inputs: []Term{"X"}},
	}
	yes := Test{"X", "=", "yes"}
	for _, test := range []struct {
		goal Goal
		want []string // the values of X, with ? after an undefined one
	}{
		{atom("win", "X"), []string{"a?", "b?", "c"}},
		{And{atom("loop"), yes}, nil},
		{And{atom("twice"), yes}, []string{"yes?"}},
		{Or{And{UndefinedGoal{}, yes}, atom("move", "c", "X")}, []string{"d", "yes?"}},
		{If{"if_", atom("win", "a"), yes, Test{"no", "=", "X"}}, []string{"no?", "yes?"}},
		{If{"->", atom("win", "Y"), yes, Test{"no", "=", "X"}}, []string{"yes"}},
		{atom("count", "X"), []string{"0", "1", "2"}},
		{And{atom("move", Anonymous, "X"), atom("stuck", "X")}, []string{"d"}},
	} {
		answers, ok := Ask(rules, []Term{"a", "b", "c", "d"}, test.goal, []Term{"X"})
		var got []string
		for _, answer := range answers {
			got = append(got, string(answer.Values[0])+map[bool]string{true: "?"}[answer.Undefined])
		}
		slices.Sort(got)
		if !ok || !slices.Equal(got, test.want) {
			t.Errorf("%s: got %v, want %v", test.goal, got, test.want)
		}
	}
}
