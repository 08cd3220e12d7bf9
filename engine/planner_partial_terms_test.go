package engine_test

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// partialProgram generates Prolog whose goals take their variables from a small pool, bound or
// not. So terms are often partial, variables aliased, and outputs bound in only some branches.
type partialProgram struct {
	layeredProgram
	helpers []generatedRelation
}

// partialTermHelpers pass open lists and accumulators about.
const partialTermHelpers = `
	app([], L, L).
	app([H|T], L, [H|R]) :- app(T, L, R).
	rev([], A, A).
	rev([H|T], A, R) :- rev(T, [H|A], R).
	emit([X|T], T) :- u(X).
	maybe(L, L).
	maybe([X, Y|T], T) :- e(X, Y).
	same(X, X).
	pair(X, f(X, _)) :- u(X).
	pair(X, f(_, Y)) :- e(X, Y), fail.
`

func (p *partialProgram) variable() string { return p.pick("A", "B", "C", "D", "E", "F") }

func (p *partialProgram) term() string {
	v := p.variable
	switch p.IntN(14) {
	case 0:
		return p.constant()
	case 1:
		return "_"
	case 2, 3:
		return callText("f", v(), p.pick(v(), "_", p.constant()))
	case 4:
		return "[" + p.pick(v(), p.constant()) + "|" + p.pick(v(), "_", "[]") + "]"
	}
	return v()
}

func (p *partialProgram) goals(depth, most int) string {
	goals := make([]string, 1+p.IntN(most))
	for i := range goals {
		goals[i] = p.partialGoal(depth)
	}
	return strings.Join(goals, ", ")
}

func (p *partialProgram) partialGoal(depth int) string {
	v := p.variable
	inner := func() string { return p.goals(depth+1, 2) }
	switch choice := p.IntN(26 - 4*depth); {
	case choice < 4:
		return p.pick(callText("e", v(), v()), callText("u", v()), callText("w", p.term(), v()))
	case choice < 8:
		return v() + " = " + p.term()
	case choice < 11 && len(p.helpers) > 0:
		helper := p.helpers[p.IntN(len(p.helpers))]
		return callText(helper.name, []string{p.term(), v(), v()}[:helper.arity]...)
	case choice < 14:
		list := "[" + v() + ", " + v() + "]"
		return p.pick(callText("app", list, v(), v()), callText("rev", list, v(), v()), callText("member", p.term(), list),
			callText(p.pick("emit", "maybe", "same", "pair"), v(), v()), callText(p.pick("emit", "maybe", "same", "pair"), v(), v()))
	case choice < 16:
		return p.pick(callText("var", v()), callText("nonvar", v()), v()+` \= `+p.term(), "true")
	case choice == 16:
		return p.pick("fail", callText("u", v())+", fail")
	case choice == 17 && p.dialect == orderedDialect:
		return "!"
	case choice < 20:
		return "(" + inner() + " ; " + inner() + ")"
	case choice < 23:
		return p.choice(inner(), inner(), p.pick(inner(), "true", "fail"))
	case choice == 23:
		return p.pick(`\+`, `\+ \+`) + " (" + inner() + ")"
	case choice == 24 && p.dialect == orderedDialect:
		return callText(p.pick("once", "ignore"), "("+inner()+")")
	}
	return callText(p.pick("aggregate_all", "aggregate_all", "aggregate"), "count", "("+inner()+")", v())
}

// observation returns a goal that makes a ground result out of a term that may be partial.
func (p *partialProgram) observation(result string) string {
	return strings.NewReplacer("T", p.variable(), "R", result).Replace(p.pick(
		"(var(T) -> R = free ; R = bound)", "(T = f(R, _) ; T = [R|_] ; R = other), u(R)", "(T = R, u(R) ; R = other)",
		"(w(T, R) ; R = other)", "(T = f(R, 1) -> ignore(R = free) ; R = other)", "(T = 1 -> R = one ; R = other)", "R = T"))
}

func randomPartialProgram(seed uint64, d dialect) (facts, source string, goals []string) {
	p := &partialProgram{layeredProgram: layeredProgram{Rand: rand.New(rand.NewPCG(seed, 3)), dialect: d, values: []string{"0", "1", "2"}}}
	facts = "u(0). u(1). u(2). e(0, 1). e(1, 1). e(1, 2). e(2, 0). w(f(0, 1), 0). w(f(1, 1), 1). w([1], 2). w([0, 1, 2], 1). w([], 0). w(2, 2).\n"
	source = partialTermHelpers
	for i := range 3 {
		helper := generatedRelation{name: fmt.Sprint("h", i), arity: 2 + p.IntN(2)}
		if d == prologDialect && p.IntN(3) == 0 {
			source += fmt.Sprintf(":- table %s/%d.\n", helper.name, helper.arity)
		}
		for range 1 + p.IntN(2) {
			source += callText(helper.name, []string{p.term(), p.term(), p.term()}[:helper.arity]...) + " :- " + p.goals(1, 2) + ".\n"
		}
		p.helpers = append(p.helpers, helper)
	}
	for i := range 24 {
		name := fmt.Sprint("p", i)
		if d == prologDialect && p.IntN(2) == 0 {
			source += ":- table " + name + "/3.\n"
		}
		body := []string{"u(K), u(K)", p.goals(0, 3), p.observation("X"), p.observation("Y")}
		source += name + "(K, X, Y) :- " + strings.Join(body, ", ") + ".\n"
		goals = append(goals, "aggregate_all(count, "+name+"(_, _, _), N)", name+"(K, X, Y)", name+"(1, 1, Y)", "u(_), u(_), "+body[1])
	}
	if d == orderedDialect {
		return "", facts + source, goals
	}
	return facts, source, goals
}

// For a longer search, pass -path-seeds 100000 -timeout 0.
func TestPlannedPartialTermsAgreeWithTermMachine(t *testing.T) {
	failures := 0
	for seed := range pathSeeds(2) {
		d := []dialect{prologDialect, orderedDialect}[seed%2]
		facts, source, goals := randomPartialProgram(seed, d)
		if wrong := compareWithTermMachine(t, facts, source, goals, d == orderedDialect); wrong != "" {
			t.Errorf("to repeat, pass -seed %d -path-seeds 1\n%s", seed, wrong)
			failures++
		}
		if failures == maxFailures {
			return
		}
	}
}

func TestBranchesThatLeavePartialTerms(t *testing.T) {
	const source = `
		e(1). e(2). e(3).
		wrapped(f(A, _)) :- e(A).
		wrapped(_) :- e(_), fail.
		in_condition(R) :- e(K), ( wrapped(X), X = f(A, _), A > K -> e(A), R = A ; R = none ).
		compared(R) :- e(K), ( wrapped(X), X = f(A, _), A > K -> e(B), B > A, R = B ; R = none ).
		in_aggregate(R) :- e(K), aggregate_all(sum(A), (wrapped(X), X = f(A, _), A > K), R).
		mentioned_in_vain(R) :- e(K), e(K), ( X = 1 ; true ), ( ( true ; fail, e(X) ), fail ; var(X) -> R = free ; R = bound ).
	`
	goals := []string{"in_condition(R)", "compared(R)", "in_aggregate(R)", "mentioned_in_vain(R)"}
	if wrong := compareWithTermMachine(t, "", source, goals, true); wrong != "" {
		t.Error(wrong)
	}
}
