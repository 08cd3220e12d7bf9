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
	program := grounder{universe: universe, instances: map[string][]instance{}, numbers: map[string]int{}}
	queryRule := Rule{Head: Atom{query, vars}, Body: And{goal}}
	if !program.ground(append(slices.Clip(rules), queryRule)) {
		return nil, false
	}
	certain, possible := alternatingFixpoint(program.atoms, program.rules)
	var answers []Answer
	for _, candidate := range program.instances[query] {
		if possible[candidate.atom] {
			answers = append(answers, Answer{candidate.args, !certain[candidate.atom]})
		}
	}
	return answers, true
}

// literal is a ground atom, by its number, or the negation of one.
type literal struct {
	atom    int
	negated bool
}

type groundRule struct {
	head int
	body []literal
}

// alternatingFixpoint returns the well-founded model, indexed by atom. An atom is true if it is
// certain, undefined if it is only possible, and otherwise false. Each estimate of the true atoms
// decides the negations for the next: an underestimate gives an overestimate, and vice versa.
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

// leastModel returns the atoms that the rules derive if a negation holds exactly when its atom is not in assumed.
func leastModel(rules []groundRule, assumed []bool) []bool {
	model := make([]bool, len(assumed))
	fails := func(l literal) bool { return l.negated && assumed[l.atom] || !l.negated && !model[l.atom] }
	for grown := true; grown; {
		grown = false
		for _, rule := range rules {
			if !model[rule.head] && !slices.ContainsFunc(rule.body, fails) {
				model[rule.head] = true
				grown = true
			}
		}
	}
	return model
}
