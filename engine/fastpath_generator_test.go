package engine_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/naive"
)

// A network is a random program over a graph that is large enough for the
// engine's fast paths. Its rules are built from links between nodes.
type network struct {
	*rand.Rand
	nodes        []naive.Term
	facts, rules []naive.Rule
	// helpers holds the source of auxiliary clauses. The oracle does not see them, but an
	// equivalent goal in place of each call.
	helpers []string
	// written says that the facts are in the program, and so have an order.
	written bool
	// instantiationSensitive says that rules may test unbound arguments, which the oracle cannot
	// do.
	instantiationSensitive bool
	// The rule being generated may call the first callable tabled predicates, and negate the first
	// negatable.
	callable, negatable int
	names               int
}

const networkPredicates = 3

var nodeSpellings = []func(i int) string{
	func(i int) string { return fmt.Sprint(i) },
	func(i int) string { return fmt.Sprint(40 - 3*i) },
	func(i int) string { return fmt.Sprint(i * 1_000_003) },
	func(i int) string { return fmt.Sprint(1<<60 - 20 + i) },
	func(i int) string { return fmt.Sprint("n", i) },
	func(i int) string { return fmt.Sprint(i, ".5") },
	func(i int) string { return fmt.Sprintf("at(%d, k%d)", i/3, i%3) },
}

func atomOver(name string, args ...naive.Term) naive.Atom { return naive.Atom{Name: name, Args: args} }

func numeral(n int) naive.Term { return naive.Term(fmt.Sprint(n)) }

func randomNetwork(seed uint64) *network {
	n := &network{Rand: rand.New(rand.NewPCG(seed, 1))}
	n.written, n.instantiationSensitive = n.IntN(3) == 0, n.IntN(4) == 0
	n.addFacts([]int{9, 14, 20, 40, 70, 90}[n.IntN(6)])
	loopsThroughNegation := n.IntN(4) == 0
	for p := range networkPredicates {
		n.callable, n.negatable = min(p+1+n.IntN(4)/3, networkPredicates), p
		if loopsThroughNegation {
			n.negatable = n.callable
		}
		base := naive.And{n.edge("X", "Y")}
		if n.IntN(5) == 0 {
			base = append(base, naive.Or{naive.UndefinedGoal{}, atomOver("u", "Y")})
		}
		n.rules = append(n.rules, naive.Rule{Head: atomOver(fmt.Sprint("p", p), "X", "Y"), Body: base})
		for range 1 + n.IntN(2) {
			n.addRule(fmt.Sprint("p", p))
		}
	}
	n.addConsumers()
	return n
}

func (n *network) addFacts(size int) {
	spelling, mixed := n.IntN(len(nodeSpellings)), n.IntN(4) == 0
	add := func(name string, args ...naive.Term) {
		n.facts = append(n.facts, naive.Rule{Head: atomOver(name, args...)})
	}
	addBoxed := func(from, to naive.Term) {
		add("f", from, to)
		add("box", "boxed("+from+")", to)
	}
	for i := range size {
		if mixed {
			spelling = 3 + n.IntN(4)
		}
		n.nodes = append(n.nodes, naive.Term(nodeSpellings[spelling](i)))
	}
	hub := n.IntN(3) == 0
	for i, node := range n.nodes {
		add("node", node)
		add("rank", node, numeral(i))
		add("t", n.node(), n.node(), n.node())
		add("t", node, n.nodes[i%2], n.nodes[i/2])
		addBoxed(n.node(), n.node())
		for range 1 + n.IntN(2) {
			add("e", node, n.node())
		}
		if hub {
			addBoxed(n.nodes[0], node)
		}
		if i == 0 || n.IntN(2) == 0 {
			add("u", node)
		}
	}
	slices.SortStableFunc(n.facts, func(a, b naive.Rule) int { return strings.Compare(a.Head.Name, b.Head.Name) })
}

func (n *network) node() naive.Term { return n.nodes[n.IntN(len(n.nodes))] }

func (n *network) name(prefix string) string {
	n.names++
	return fmt.Sprint(prefix, n.names)
}

func (n *network) fresh() naive.Term { return naive.Term(n.name("V")) }

func (n *network) tabled(among int, x, y naive.Term) naive.Atom {
	return atomOver(fmt.Sprint("p", max(n.IntN(among), n.IntN(among))), x, y)
}

func (n *network) addRule(name string) {
	head, z := atomOver(name, "X", "Y"), n.fresh()
	var body naive.And
	switch n.IntN(9) {
	case 0:
		body = naive.And{n.edge("X", z), n.tabled(n.callable, z, "Y")}
	case 1:
		body = naive.And{n.edge("X", z), n.link(z, "Y", 2)}
	case 2:
		body = naive.And{n.tabled(n.callable, z, "Y"), n.link(z, "X", 1)}
	case 3:
		w := n.fresh()
		body = naive.And{n.edge("X", z), n.tabled(n.callable, z, w), n.link(w, "Y", 1)}
	case 4:
		head.Args[n.IntN(2)] = pickTerm(n, n.node(), "X", "Y")
		fallthrough
	default:
		body = naive.And{n.tabled(n.callable, "X", z), n.link(z, "Y", 2)}
	}
	if n.instantiationSensitive && n.IntN(2) == 0 {
		test := []string{`\+ u(%s)`, `var(%s)`, `nonvar(%s)`, `\+ \+ f(%s, _)`, `(u(%s) *-> true ; true)`, `\+ p0(%s, _)`}
		body = slices.Insert(body, 0, naive.Goal(naive.Spelled{Text: fmt.Sprintf(test[n.IntN(len(test))], pickTerm(n, "X", "Y"))}))
	}
	n.rules = append(n.rules, naive.Rule{Head: head, Body: body})
}

func pickTerm(n *network, terms ...naive.Term) naive.Term { return terms[n.IntN(len(terms))] }

// edge returns a goal that relates two nodes, whichever of them are bound.
func (n *network) edge(x, y naive.Term) naive.Goal {
	return []naive.Atom{
		atomOver("e", x, y), atomOver("e", x, y), atomOver("e", x, y), atomOver("e", y, x), atomOver("f", x, y), atomOver("f", x, y),
		atomOver("t", x, "_", y), atomOver("t", y, x, "_"), atomOver("t", x, y, y), atomOver("t", x, n.nodes[0], y),
	}[n.IntN(10)]
}

// link returns a goal that leads from the bound node x to nodes y.
func (n *network) link(x, y naive.Term, depth int) naive.Goal {
	if depth == 0 {
		return n.edge(x, y)
	}
	z, w := n.fresh(), n.fresh()
	inner := func(x, y naive.Term) naive.Goal { return n.link(x, y, depth-1) }
	switch n.IntN(20) {
	case 0, 1, 2:
		return naive.And{inner(x, z), inner(z, y)}
	case 3:
		return naive.Or{inner(x, y), inner(x, y)}
	case 4, 5:
		return naive.And{inner(x, y), n.test(y, x, n.negatable)}
	case 6:
		name := []string{"->", "*->", "if_"}[n.IntN(3)]
		return naive.If{Name: name, Condition: n.test(x, n.node(), n.negatable), Then: inner(x, y), Else: inner(x, y)}
	case 7:
		return naive.If{Name: "*->", Condition: n.edge(x, z), Then: inner(z, y), Else: naive.Test{Left: y, Operator: "=", Right: x}}
	case 8:
		step := naive.Is{Result: w, Left: z, Operator: "*", Right: numeral(2 + n.IntN(5)), Modulus: len(n.nodes)}
		return naive.And{atomOver("rank", x, z), step, atomOver("rank", y, w)}
	case 9:
		return n.helper(x, y, inner(x, y), inner(x, y))
	case 10:
		// Only one node has the rank, so committing to it leaves out nothing.
		only := naive.And{atomOver("rank", x, z), atomOver("rank", w, z)}
		return naive.And{naive.Spelled{Text: fmt.Sprintf("once(%s)", only), Meaning: only}, inner(w, y)}
	case 11:
		return naive.And{naive.Spelled{Text: fmt.Sprintf("once(f(%s, _))", x), Meaning: atomOver("f", x, "_")}, inner(x, y)}
	case 12:
		near := fmt.Sprintf("rank(%s, %s), %s is %[2]s + 1, between(%[2]s, %[3]s, %[3]sN), rank(%s, %[3]sN)", x, z, w, y)
		next := naive.Is{Result: w, Left: z, Operator: "+", Right: "1"}
		return naive.Spelled{Text: "(" + near + ")", Meaning: naive.And{atomOver("rank", x, z), next, naive.Or{atomOver("rank", y, z), atomOver("rank", y, w)}}}
	case 13:
		// This takes apart a compound that a fact has, and builds another.
		head := atomOver(n.name("h"), "boxed("+x+")", y)
		n.helpers = append(n.helpers, fmt.Sprintf("%s :- box(B, Y), B = boxed(X), dif(B, boxed(Y)).", atomOver(head.Name, "boxed(X)", "Y")))
		return naive.Spelled{Text: head.String(), Meaning: naive.And{atomOver("f", x, y), naive.Test{Left: x, Operator: `\==`, Right: y}}}
	case 14:
		condition := []naive.Test{{Left: x, Operator: "=", Right: n.node()}, {Left: z, Operator: "<", Right: numeral(len(n.nodes) / 2)}}[n.IntN(2)]
		return naive.And{atomOver("rank", x, z), naive.If{Name: "if_", Condition: condition, Then: inner(x, y), Else: inner(x, y)}}
	case 15:
		if n.negatable > 0 {
			return naive.If{Name: "->", Condition: n.tabled(n.negatable, x, pickTerm(n, x, "_")), Then: inner(x, y), Else: inner(x, y)}
		}
	case 16:
		if n.callable > 0 && len(n.nodes) <= 40 {
			return n.tabled(n.callable, x, y)
		}
	}
	return n.edge(x, y)
}

// helper returns the call of a new predicate that takes either link, or chooses with a cut.
func (n *network) helper(x, y naive.Term, first, second naive.Goal) naive.Goal {
	head := atomOver(n.name("h"), x, y)
	guard, meaning := "", naive.Goal(naive.Or{first, second})
	if n.IntN(2) == 0 {
		test := n.test(x, n.node(), 0)
		guard, meaning = test.String()+", !, ", naive.If{Condition: test, Then: first, Else: second}
	}
	n.helpers = append(n.helpers, fmt.Sprintf("%s :- %s%s.\n%[1]s :- %[4]s.", head, guard, first, second))
	return naive.Spelled{Text: head.String(), Meaning: meaning}
}

// test returns a goal that binds nothing. It may call the first tables of the tabled predicates.
func (n *network) test(x, y naive.Term, tables int) naive.Goal {
	switch choice := n.IntN(9); {
	case choice == 0:
		return naive.Test{Left: x, Operator: `\==`, Right: y}
	case choice == 1:
		return naive.Not{Name: `\+`, Goal: n.edge(x, "_")}
	case choice == 2:
		rank := n.fresh()
		return naive.And{atomOver("rank", x, rank), naive.Test{Left: rank, Operator: ">", Right: numeral(n.IntN(len(n.nodes) / 2))}}
	case choice == 3:
		return naive.Test{Left: x, Operator: `\=`, Right: n.node()}
	case choice < 5 || tables == 0:
		return atomOver("u", x)
	case choice == 5:
		return naive.Or{atomOver("u", x), naive.UndefinedGoal{}}
	case choice == 6:
		return naive.Not{Name: `\+`, Goal: naive.And{atomOver("u", x), n.tabled(tables, x, "_")}}
	}
	return naive.Not{Name: "tnot", Goal: n.tabled(tables, x, pickTerm(n, x, y))}
}

// addConsumers adds predicates that nothing else calls: a wide table, a table of terms that are not
// stored, a table that may divide by zero half-way, and an untabled view.
func (n *network) addConsumers() {
	n.callable, n.negatable = 0, networkPredicates
	n.helpers = append(n.helpers,
		"ordered(X, pair(Y, X)) :- p1(X, Y), (X @< Y ; atom(X), compound(Y) ; float(Y), X @>= Y).",
		fmt.Sprintf("wide(X, Y, Z) :- p0(X, W), t(W, Y, Z).\nwide(X, Y, Z) :- wide(X, %s, W), %s, %s.",
			pickTerm(n, "Y", "_"), n.link("W", "Z", 1), pickTerm(n, "f(Z, Y)", "rank(Z, R), rank(Y, R)")),
		fmt.Sprintf("risky(X, Y) :- e(X, Y).\nrisky(X, Y) :- %s, %s, rank(Y, R), _ is 1 // (R - %d).",
			pickTerm(n, "risky(X, Z)", "f(X, W), risky(W, Z)"), n.link("Z", "Y", 1), n.IntN(2*len(n.nodes))))
	n.negatable = 0
	for range 2 {
		n.helpers = append(n.helpers, fmt.Sprintf("view(X, Y) :- %s, %s, %s.", n.edge("Z", "W"), n.edge("X", "Z"), n.link("W", "Y", 2)))
	}
}

func sourceOfRules(rules []naive.Rule) string {
	var text strings.Builder
	for _, rule := range rules {
		fmt.Fprintln(&text, rule)
	}
	return text.String()
}

func (n *network) source() string {
	return ":- table p0/2, p1/2, p2/2, wide/3, ordered/2, risky/2.\n" + sourceOfRules(n.rules) + strings.Join(n.helpers, "\n") + "\n"
}

// questions returns goals in random order. Some first complete more general or more specific tables.
func (n *network) questions() []string {
	goals := map[string]bool{}
	for p := range networkPredicates {
		for _, form := range []string{
			"P(X, Y)", "P(A, Y)", "P(X, A)", "P(A, B)", "P(X, X)", "node(X), P(X, Y)", "f(X, Y), P(X, Y)", "e(X, Y), tnot(P(Y, X))",
			`node(X), \+ P(X, _)`, "between(1, 70, I), P(new(I), Y)", "node(X), aggregate_all(count, call_tv(P(X, _), true), N)",
		} {
			before := []string{"", "", "(P(_, _), fail ; true), ", "(P(A, _), fail ; true), ", "(P(B, A), fail ; true), "}[n.IntN(5)]
			names := strings.NewReplacer("P", fmt.Sprint("p", p), "A", string(n.node()), "B", string(n.node()))
			goals[names.Replace(before+form)] = n.IntN(3) == 0
		}
	}
	// Whether a recovery is undefined depends on which derivation throws first.
	const caught = "call_tv(catch(aggregate_all(count, call_tv(risky(%s, _), _), N), error(N, _), true), _)"
	all := "findall(_X-_Y, view(_X, _Y), _L), msort(_L, L)"
	if n.written {
		all = "findall(_X-_Y, view(_X, _Y), L)"
	}
	for _, goal := range []string{
		"wide(X, Y, Z)", fmt.Sprintf("(wide(_, _, _), fail ; u(Y)), wide(%s, Y, Z)", n.node()), "risky(X, Y)",
		"ordered(X, Y)", "ordered(X, pair(Y, Z))", "node(X), ordered(X, Y)", "u(X), ordered(X, Y)", "ordered(X, Y), ordered(Z, Y)",
		fmt.Sprintf(caught, "_"), fmt.Sprintf("("+caught+" ; u(X), "+caught+")", "_", "X"),
		all, "node(X), aggregate_all(count, view(X, _), N)", "u(X), aggregate_all(count, view(_, X), N)",
	} {
		goals[goal] = n.IntN(2) == 0
	}
	chosen := slices.DeleteFunc(slices.Sorted(maps.Keys(goals)), func(goal string) bool { return !goals[goal] })
	n.Shuffle(len(chosen), func(i, j int) { chosen[i], chosen[j] = chosen[j], chosen[i] })
	return chosen
}
