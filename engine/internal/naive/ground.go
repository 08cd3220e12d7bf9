package naive

import (
	"fmt"
	"slices"
)

// maxSteps keeps the rare random program with a huge grounding from slowing a test.
const maxSteps = 100_000

// derivation is a rule that is being instantiated: the bindings so far, and the ground literals of the goals so far.
type derivation struct {
	values *binding
	body   []literal
}

// with returns a copy of the derivation with one more literal.
func (d derivation) with(next literal) derivation {
	return derivation{d.values, append(slices.Clip(d.body), next)}
}

// instance is a ground atom that may be true, and its number.
type instance struct {
	args []Term
	atom int
}

// grounder translates rules to ground normal rules.
type grounder struct {
	universe  []Term
	instances map[string][]instance // by predicate
	numbers   map[string]int        // the number of each instance, by its name and arguments

	rules []groundRule
	atoms int // how many atoms have been numbered, auxiselfNegationy ones included
	steps int // the calls of solve in the current pass over the rules
}

// ground finds the atoms that could be true if every negation held, and
// instantiates the rules over them. It reports false if a pass over the rules exceeds maxSteps.
func (g *grounder) ground(rules []Rule) bool {
	for known := -1; known < len(g.numbers) && g.steps <= maxSteps; {
		known = len(g.numbers)
		g.rules = g.rules[:0]
		g.steps = 0
		for _, rule := range rules {
			g.instantiate(rule, rule.Inputs, nil)
		}
	}
	return g.steps <= maxSteps
}

// instantiate adds the ground instances of a rule, for every value in the universe of each variable in inputs.
func (g *grounder) instantiate(rule Rule, inputs []Term, values *binding) {
	if len(inputs) > 0 {
		for _, value := range g.universe {
			g.instantiate(rule, inputs[1:], &binding{inputs[0], value, values})
		}
		return
	}
	g.solve(rule.Body, derivation{values: values}, func(d derivation) {
		g.rules = append(g.rules, groundRule{g.atomNumber(rule.Head, d.values), d.body})
	})
}

// atomNumber returns the number of the ground instance of head, which it records if it is new.
func (g *grounder) atomNumber(head Atom, values *binding) int {
	args := make([]Term, len(head.Args))
	key := head.Name
	for i, arg := range head.Args {
		args[i] = values.ground(arg)
		key += "\n" + string(args[i])
	}
	atom, ok := g.numbers[key]
	if !ok {
		atom = g.newAtom()
		g.numbers[key] = atom
		g.instances[head.Name] = append(g.instances[head.Name], instance{args, atom})
	}
	return atom
}

func (g *grounder) newAtom() int {
	g.atoms++
	return g.atoms - 1
}

// solve calls yield with each way to extend a derivation by an instance of goal.
func (g *grounder) solve(goal Goal, partial derivation, yield func(derivation)) {
	g.steps++
	if g.steps > maxSteps {
		return
	}
	switch goal := goal.(type) {
	case Atom:
		for _, candidate := range g.instances[goal.Name] {
			values := partial.values
			ok := true
			for i := 0; ok && i < len(goal.Args); i++ {
				values, ok = values.match(goal.Args[i], candidate.args[i])
			}
			if ok {
				yield(derivation{values, partial.body}.with(literal{atom: candidate.atom}))
			}
		}
	case And:
		if len(goal) == 0 {
			yield(partial)
			return
		}
		g.solve(goal[0], partial, func(partial derivation) { g.solve(goal[1:], partial, yield) })
	case Or:
		for _, branch := range goal {
			g.solve(branch, partial, yield)
		}
	case Not:
		// The negated goal is the body of a predicate of its own.
		auxiselfNegationy := g.newAtom()
		g.solve(goal.Goal, derivation{values: partial.values}, func(inner derivation) {
			g.rules = append(g.rules, groundRule{auxiselfNegationy, inner.body})
		})
		yield(partial.with(literal{auxiselfNegationy, true}))
	case If:
		g.solve(Or{And{goal.Condition, goal.Then}, And{Not{Goal: goal.Condition}, goal.Else}}, partial, yield)
	case Spelled:
		g.solve(goal.Meaning, partial, yield)
	case UndefinedGoal:
		// The rule "p :- not p" makes a new atom undefined.
		selfNegation := literal{g.newAtom(), true}
		g.rules = append(g.rules, groundRule{selfNegation.atom, []literal{selfNegation}})
		yield(partial.with(selfNegation))
	case builtin:
		if values, ok := goal.run(partial.values); ok {
			yield(derivation{values, partial.body})
		}
	default:
		panic(fmt.Sprintf("naive: %T is not a goal", goal))
	}
}
