package engine_test

import (
	"fmt"
	"math/big"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/engine/internal/naive"
)

// A style is the kind of program that a seed makes.
type style struct {
	predicates, maxArity, maxRules int
	integers                       int // the universe has 0 to integers-1
	depth                          int // of nested control constructs

	negationPercent, controlPercent, builtinPercent, pathPercent, deadEndPercent, unfoundedPercent int
}

var styles = []style{
	// Dense loops of propositions: early completion, delays and unfounded sets.
	{predicates: 14, maxRules: 2, integers: 1, negationPercent: 50, unfoundedPercent: 90},
	{predicates: 11, maxRules: 3, integers: 1, negationPercent: 45, deadEndPercent: 35},
	{predicates: 6, maxRules: 2, integers: 1, depth: 2, negationPercent: 35, controlPercent: 45, deadEndPercent: 30},
	// Closures and games over graphs.
	{predicates: 4, maxArity: 2, maxRules: 3, integers: 5, negationPercent: 30, pathPercent: 85, deadEndPercent: 10},
	// Datalog with negation, then with everything.
	{predicates: 5, maxArity: 2, maxRules: 3, integers: 3, negationPercent: 30, builtinPercent: 10, pathPercent: 25, deadEndPercent: 25},
	{predicates: 5, maxArity: 1, maxRules: 3, integers: 3, depth: 1, negationPercent: 25, controlPercent: 30, builtinPercent: 15, deadEndPercent: 25},
	{predicates: 4, maxArity: 3, maxRules: 3, integers: 2, depth: 1, negationPercent: 20, controlPercent: 20, builtinPercent: 30, pathPercent: 15},
	{predicates: 4, maxArity: 2, maxRules: 2, integers: 3, depth: 2, negationPercent: 15, controlPercent: 40, builtinPercent: 20, pathPercent: 15},
}

// unusualConstants cover every representation of a value, and look-alikes of the integer 1.
var unusualConstants = []any{
	"a", "b", "New Town", "1", 1.0, 1e40, int64(-1), new(big.Int).Lsh(big.NewInt(1), 70), []any{},
	[]any{int64(1), "a"},
	engine.Compound{Functor: "f", Args: []any{"a"}},
	engine.Compound{Functor: "g", Args: []any{engine.Compound{Functor: "f", Args: []any{"a"}}, 2.5}},
}

type predicateKind int

const (
	baseRelation predicateKind = iota // has facts only
	derived                           // is tabled, by declaration or automatically, if it is recursive
	// A helper calls only the helpers before it, so every loop passes through a table.
	plainHelper
	untabledHelper
)

type column struct {
	integer bool // it holds only integers
	input   bool // every call binds it, and the clauses may rely on that
}

type predicate struct {
	name    string
	kind    predicateKind
	columns []column
	program int
}

type generator struct {
	*rand.Rand
	style
	// allDeclared frees the rules from the conditions of automatic tabling.
	allDeclared bool
	universe    []any
	all         []*predicate
	programs    int

	head      *predicate // of the clause being made; nil in a query or a write
	variables int        // made for this clause
	calls     int
}

func (g *generator) chance(percent int) bool { return g.IntN(100) < percent }

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func newGenerator(seed uint64) *generator {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0)), style: styles[seed%uint64(len(styles))]}
	g.allDeclared, g.programs = g.chance(40), 1+g.IntN(3)
	for n := range int64(g.integers) {
		g.universe = append(g.universe, n)
	}
	for _, i := range g.Perm(len(unusualConstants))[:g.IntN(3)] {
		g.universe = append(g.universe, unusualConstants[i])
	}
	g.addPredicate("e", baseRelation, min(2, g.maxArity))
	for range g.IntN(3) {
		g.addPredicate("e", baseRelation, g.arity())
	}
	for range g.predicates - g.IntN(g.predicates/2+1) {
		g.addPredicate("p", derived, g.arity())
	}
	for range g.IntN(3) {
		g.addPredicate("h", pick(g, plainHelper, untabledHelper), g.arity())
	}
	return g
}

func (g *generator) arity() int { return max(g.IntN(g.maxArity+1), g.IntN(g.maxArity+1)) }

func (g *generator) addPredicate(prefix string, kind predicateKind, arity int) {
	p := &predicate{name: fmt.Sprint(prefix, len(g.all)), kind: kind, program: g.IntN(g.programs)}
	for range arity {
		p.columns = append(p.columns, column{
			integer: g.chance(2 * g.builtinPercent),
			input:   kind != baseRelation && g.chance(g.builtinPercent/2),
		})
	}
	g.all = append(g.all, p)
}

func (g *generator) value(integer bool) any {
	if integer {
		return g.universe[g.IntN(g.integers)]
	}
	return pick(g, g.universe...)
}

func (g *generator) constant(integer bool) naive.Term {
	text := sourceOf(g.value(integer))
	stopsAutomaticTabling := g.head != nil && g.head.kind != baseRelation && strings.ContainsAny(text, "([")
	if stopsAutomaticTabling && !g.allDeclared {
		return g.constant(true)
	}
	return naive.Term(text)
}

func (g *generator) callee() *predicate {
	for {
		i := g.IntN(len(g.all))
		if g.maxArity > 0 && g.chance(15) {
			i = 0
		}
		if p := g.all[i]; g.head == nil || g.head.kind < plainHelper || i < slices.Index(g.all, g.head) {
			return p
		}
	}
}

// loopingCallee favours the predicates that can make a loop through negation.
func (g *generator) loopingCallee() *predicate {
	if g.head != nil && g.head.kind == derived && g.maxArity > 0 && g.chance(35) {
		return g.head
	}
	p := g.callee()
	for p.kind == baseRelation && g.chance(70) {
		p = g.callee()
	}
	return p
}

func (g *generator) rule(p *predicate) naive.Rule {
	g.head, g.variables = p, -1
	defer func() { g.head = nil }()
	rule := naive.Rule{Head: naive.Atom{Name: p.name}}
	isFact := p.kind == baseRelation || g.chance(4+4*g.maxArity)
	if !isFact && g.chance(g.pathPercent) {
		if path, ok := g.pathRule(p); ok {
			return path
		}
	}
	var s scope
	for _, c := range p.columns {
		v := g.newVariable(c.integer, true)
		switch {
		case isFact || g.chance(10):
			v.name = g.constant(c.integer)
		case c.input:
			rule.Inputs = append(rule.Inputs, s.bind(v))
		case len(s.wanted) > 0 && g.chance(10) && (s.wanted[0].integer || !c.integer):
			v = s.wanted[0]
		default:
			s.wanted = append(s.wanted, v)
		}
		rule.Head.Args = append(rule.Head.Args, v.name)
	}
	if !isFact {
		rule.Body = g.conjunction(&s, pick(g, 1, 1, 2, 2, 2, 3)-g.IntN(min(g.maxArity, 1)+1))
		if len(s.bound) > 0 && g.chance(g.negationPercent) {
			rule.Body = append(rule.Body, g.negation(&s))
		}
	}
	return rule
}

// pathRule walks along binary predicates, which gives left, right and
// non-linear recursion, and games. Random arguments seldom would.
func (g *generator) pathRule(p *predicate) (naive.Rule, bool) {
	restricted := func(c column) bool { return c != column{} }
	if len(p.columns) == 0 || len(p.columns) > 2 || slices.ContainsFunc(p.columns, restricted) {
		return naive.Rule{}, false
	}
	start := g.newVariable(false, true).name
	at := start
	var body naive.And
	for hops := pick(g, 1, 2, 2, 3); hops > 0 || at == start; {
		q := g.callee()
		if p.kind == derived && g.chance(25) {
			q = p
		}
		switch {
		case slices.ContainsFunc(q.columns, func(c column) bool { return c.input }):
		case len(q.columns) == 2:
			next := g.newVariable(false, true).name
			args := pick(g, []naive.Term{at, next}, []naive.Term{at, next}, []naive.Term{at, next}, []naive.Term{next, at})
			body, at = append(body, naive.Atom{Name: q.name, Args: args}), next
			hops--
		case len(q.columns) == 1 && at != start:
			body = append(body, naive.Atom{Name: q.name, Args: []naive.Term{at}})
			hops--
		}
	}
	if g.chance(g.negationPercent + 40*(2-len(p.columns))) {
		body = append(body, g.negation(&scope{bound: []variable{{name: at}, {name: at}, {name: start}}}))
	}
	return naive.Rule{Head: naive.Atom{Name: p.name, Args: []naive.Term{start, at}[:len(p.columns)]}, Body: body}, true
}

// A definition is what a program says about one predicate.
type definition struct {
	indicator  string
	directives []string
	rules      []naive.Rule
}

func (d definition) String() string {
	var text strings.Builder
	for _, directive := range d.directives {
		fmt.Fprintf(&text, ":- %s %s.\n", directive, d.indicator)
	}
	if len(d.rules) == 0 && !slices.Contains(d.directives, "table") {
		fmt.Fprintf(&text, ":- dynamic %s.\n", d.indicator)
	}
	for _, rule := range d.rules {
		fmt.Fprintln(&text, rule)
	}
	return text.String()
}

func (g *generator) definition(p *predicate) definition {
	d := definition{indicator: fmt.Sprintf("%s/%d", p.name, len(p.columns))}
	switch {
	case p.kind == untabledHelper:
		d.directives = []string{"untabled"}
	case p.kind == derived && (g.allDeclared || g.chance(50)):
		d.directives = []string{"table"}
	}
	if p.kind == derived && g.chance(g.unfoundedPercent) {
		d.rules = g.unfoundedSetRules(p)
		return d
	}
	count := 1 + g.IntN(g.maxRules)
	if p.kind == baseRelation && g.chance(60) || g.chance(3) {
		count = 0
	}
	for range count {
		rule := g.rule(p)
		if p.kind == derived && len(rule.Body) > 0 && g.chance(g.deadEndPercent) {
			rule.Body = g.deadEnd(rule)
		}
		d.rules = append(d.rules, rule)
	}
	return d
}

// unfoundedSetRules defines a proposition in one of three roles. Together the roles leave unfounded
// sets after simplification, which purely random rules seldom do.
func (g *generator) unfoundedSetRules(p *predicate) []naive.Rule {
	const loop, negation, failure, roles = 0, 1, 2, 3
	role := func(q *predicate) int { return slices.Index(g.all, q) % roles }
	other := func(wanted int) naive.Atom {
		q := g.callee()
		for q.kind != derived || role(q) != wanted && g.chance(95) {
			q = g.callee()
		}
		return naive.Atom{Name: q.name}
	}
	not := func(wanted int) naive.Goal { return naive.Not{Name: pick(g, "tnot", `\+`), Goal: other(wanted)} }
	head := naive.Atom{Name: p.name}
	var rules []naive.Rule
	add := func(body ...naive.Goal) {
		rules = slices.Insert(rules, g.IntN(len(rules)+1), naive.Rule{Head: head, Body: body})
	}
	switch role(p) {
	case loop:
		add(not(negation))
		add(pick(g, head, other(loop)))
	case negation:
		add(not(pick(g, failure, failure, loop)))
	case failure:
		add(not(loop), pick[naive.Goal](g, naive.Or{}, head))
	}
	return rules
}

// deadEnd returns a body that keeps the rule's calls but can prove nothing. It
// ties tables into a component whose delayed negations are all decided in the end.
func (g *generator) deadEnd(rule naive.Rule) naive.And {
	return append(rule.Body, pick[naive.Goal](g, naive.Or{}, rule.Head, rule.Head))
}
