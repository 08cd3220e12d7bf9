package naive

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// maxSteps keeps the rare random program with a huge grounding from slowing a test.
const maxSteps = 100_000

// binding is an immutable list of the values of variables.
type binding struct {
	variable, value Term
	rest            *binding
}

// resolve returns the value of t, or t if it is ground or unbound.
func (b *binding) resolve(t Term) Term {
	for ; b != nil; b = b.rest {
		if b.variable == t {
			return b.value
		}
	}
	return t
}

func (b *binding) ground(t Term) Term {
	if t = b.resolve(t); t.isVariable() {
		panic(fmt.Sprintf("naive: %s is unbound where its value is needed", t))
	}
	return t
}

func (b *binding) match(t, value Term) (*binding, bool) {
	switch t = b.resolve(t); {
	case t == Anonymous:
		return b, true
	case t.isVariable():
		return &binding{t, value, b}, true
	}
	return b, t == value
}

// derivation is a partial instance of a rule.
type derivation struct {
	values *binding
	body   []literal
}

func (d derivation) with(l literal) derivation {
	return derivation{d.values, append(slices.Clip(d.body), l)}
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
	numbers   map[string]int        // of the instances

	rules []groundRule
	atoms int
	steps int
}

// ground finds the atoms that could be true if every negation held, and
// instantiates the rules over them. It reports false if that is too much work.
func (g *grounder) ground(rules []Rule) bool {
	for known := -1; known < len(g.numbers) && g.steps <= maxSteps; {
		known = len(g.numbers)
		g.rules, g.steps = g.rules[:0], 0
		for _, rule := range rules {
			g.instantiate(rule, rule.Inputs, nil)
		}
	}
	return g.steps <= maxSteps
}

func (g *grounder) instantiate(rule Rule, inputs []Term, values *binding) {
	if len(inputs) > 0 {
		for _, value := range g.universe {
			g.instantiate(rule, inputs[1:], &binding{inputs[0], value, values})
		}
		return
	}
	g.solve(rule.Body, derivation{values: values}, func(d derivation) {
		g.rules = append(g.rules, groundRule{g.number(rule.Head, d.values), d.body})
	})
}

func (g *grounder) number(head Atom, values *binding) int {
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

// solve calls yield with each way to extend d by an instance of goal.
func (g *grounder) solve(goal Goal, d derivation, yield func(derivation)) {
	if g.steps++; g.steps > maxSteps {
		return
	}
	switch goal := goal.(type) {
	case Atom:
		for _, candidate := range g.instances[goal.Name] {
			values, ok := d.values, true
			for i := 0; ok && i < len(goal.Args); i++ {
				values, ok = values.match(goal.Args[i], candidate.args[i])
			}
			if ok {
				yield(derivation{values, d.body}.with(literal{atom: candidate.atom}))
			}
		}
	case And:
		if len(goal) == 0 {
			yield(d)
			return
		}
		g.solve(goal[0], d, func(d derivation) { g.solve(goal[1:], d, yield) })
	case Or:
		for _, branch := range goal {
			g.solve(branch, d, yield)
		}
	case Not:
		// The negated goal is the body of a predicate of its own.
		auxiliary := g.newAtom()
		g.solve(goal.Goal, derivation{values: d.values}, func(inner derivation) {
			g.rules = append(g.rules, groundRule{auxiliary, inner.body})
		})
		yield(d.with(literal{auxiliary, true}))
	case If:
		g.solve(Or{And{goal.Condition, goal.Then}, And{Not{Goal: goal.Condition}, goal.Else}}, d, yield)
	case Spelled:
		g.solve(goal.Meaning, d, yield)
	case UndefinedGoal:
		liar := literal{g.newAtom(), true}
		g.rules = append(g.rules, groundRule{liar.atom, []literal{liar}})
		yield(d.with(liar))
	case builtin:
		if values, ok := goal.run(d.values); ok {
			yield(derivation{values, d.body})
		}
	default:
		panic(fmt.Sprintf("naive: %T is not a goal", goal))
	}
}

type builtin interface {
	run(values *binding) (*binding, bool)
}

// integers fails on other terms, which only a value of an input that no caller passes can be.
func (b *binding) integers(left, right Term) (x, y int, ok bool) {
	x, errX := strconv.Atoi(string(b.ground(left)))
	y, errY := strconv.Atoi(string(b.ground(right)))
	return x, y, errX == nil && errY == nil
}

func (t Test) run(values *binding) (*binding, bool) {
	switch t.Operator {
	case "=":
		if values.resolve(t.Right).isVariable() {
			return values.match(t.Right, values.ground(t.Left))
		}
		return values.match(t.Left, values.ground(t.Right))
	case "==", `\==`, `\=`:
		return values, (values.ground(t.Left) == values.ground(t.Right)) != strings.HasPrefix(t.Operator, `\`)
	}
	x, y, ok := values.integers(t.Left, t.Right)
	holds := map[string]bool{"<": x < y, "=<": x <= y, ">": x > y, ">=": x >= y, "=:=": x == y, `=\=`: x != y}
	return values, ok && holds[t.Operator]
}

func (i Is) run(values *binding) (*binding, bool) {
	x, y, ok := values.integers(i.Left, i.Right)
	if !ok {
		return nil, false
	}
	n := map[string]int{"+": x + y, "-": x - y, "*": x * y}[i.Operator]
	if i.Modulus != 0 {
		n = (n%i.Modulus + i.Modulus) % i.Modulus
	}
	return values.match(i.Result, Term(strconv.Itoa(n)))
}
