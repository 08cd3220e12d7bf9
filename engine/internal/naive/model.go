package naive

import "slices"

// Answer is a true or undefined answer to a query.
type Answer struct {
	Values    []Term
	Undefined bool
}

// Ask returns the values of vars for which goal is not false in the well-founded
// model of rules. The inputs of a rule range over universe. It reports false if
// the program is too large to ground.
func Ask(rules []Rule, universe []Term, goal Goal, vars []Term) ([]Answer, bool) {
	const query = "?-"
	g := grounder{universe: universe, instances: map[string][]instance{}, numbers: map[string]int{}}
	if !g.ground(append(slices.Clip(rules), Rule{Head: Atom{query, vars}, Body: And{goal}})) {
		return nil, false
	}
	certain, possible := alternatingFixpoint(g.atoms, g.rules)
	var answers []Answer
	for _, candidate := range g.instances[query] {
		if possible[candidate.atom] {
			answers = append(answers, Answer{candidate.args, !certain[candidate.atom]})
		}
	}
	return answers, true
}

type literal struct {
	atom    int
	negated bool
}

type groundRule struct {
	head int
	body []literal
}

func alternatingFixpoint(atoms int, rules []groundRule) (certain, possible []bool) {
	certain = make([]bool, atoms)
	for {
		possible = leastModel(rules, certain)
		next := leastModel(rules, possible)
		if slices.Equal(next, certain) {
			return certain, possible
		}
		certain = next
	}
}

// leastModel takes a negation to hold unless its atom is in assumed.
func leastModel(rules []groundRule, assumed []bool) []bool {
	model := make([]bool, len(assumed))
	fails := func(l literal) bool { return l.negated && assumed[l.atom] || !l.negated && !model[l.atom] }
	for grown := true; grown; {
		grown = false
		for _, rule := range rules {
			if !model[rule.head] && !slices.ContainsFunc(rule.body, fails) {
				model[rule.head], grown = true, true
			}
		}
	}
	return model
}
