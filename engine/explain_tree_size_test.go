package engine_test

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
)

var proofLength = flag.Int("proof-length", 10_000, "the steps of the longest proofs that are explained")

// closureRules defines the transitive closure of edge/2 by left, right and double recursion.
const closureRules = `
left(X, Y) :- left(X, Z), edge(Z, Y).
left(X, Y) :- edge(X, Y).
right(X, Y) :- edge(X, Z), right(Z, Y).
right(X, Y) :- edge(X, Y).
double(X, Y) :- double(X, Z), double(Z, Y).
double(X, Y) :- edge(X, Y).
`

// distancesFrom returns the length of the shortest non-empty path from start to each node that has one.
func distancesFrom(start int, edges [][]any) map[int]int {
	distances := map[int]int{}
	level := map[int]bool{start: true}
	for distance := 1; len(level) > 0; distance++ {
		next := map[int]bool{}
		for _, edge := range edges {
			if to := edge[1].(int); level[edge[0].(int)] && distances[to] == 0 {
				distances[to] = distance
				next[to] = true
			}
		}
		level = next
	}
	return distances
}

func TestProofsUseTheShortestPath(t *testing.T) {
	t.Parallel()
	for seed := range uint64(sized(4, 2)) {
		random := rand.New(rand.NewPCG(seed, 0))
		nodes := 5 + random.IntN(20)
		var edges [][]any // a ring through all nodes, and then some random edges
		for i := range nodes + random.IntN(nodes) {
			edges = append(edges, []any{i % nodes, []int{(i + 1) % nodes, random.IntN(nodes)}[i/nodes]})
		}
		distances := distancesFrom(0, edges)
		check := func(t *testing.T, db *engine.DB) {
			storeEdges(t, db, "edge", edges)
			for _, name := range []string{"left", "right", "double"} {
				roots := explanationOf(t, db, engine.Query{Goal: name + "(0, Y)"}, engine.ExplainOptions{}).Explanations
				for range 3 {
					goal := fmt.Sprintf("%s(0, %d)", name, random.IntN(nodes))
					roots = append(roots, explanationOf(t, db, engine.Query{Goal: goal}, engine.ExplainOptions{}).Explanations...)
				}
				for _, root := range roots {
					var end, facts int
					if _, err := fmt.Sscanf(root.Goal, name+"(0,%d)", &end); err != nil {
						t.Fatal(err)
					}
					eachNode(&root, 1, func(n *engine.Node, _ int) { facts += strings.Count(n.Kind, apitypes.FactNode) })
					if facts != distances[end] {
						t.Errorf("seed %d: %s is proved by %d edges, but %d would do", seed, root.Goal, facts, distances[end])
					}
				}
			}
		}
		for _, rules := range []string{closureRules, datalogPreamble + closureRules} {
			onBothPaths(t, rules, check)
			eager := openWithProgram(t, engine.Options{}, rules)
			eager.PlanEagerly(2)
			check(t, eager)
		}
	}
}

// requireBounded fails if a tree is beyond its bounds, and returns how many of its nodes are elided.
func requireBounded(t *testing.T, goal string, root engine.Node, options engine.ExplainOptions) (elided int) {
	t.Helper()
	if nodes, depth := sizeOf(root); nodes > options.MaxNodes || depth > options.MaxDepth {
		t.Errorf("%s has %d nodes and %d levels under %+v", goal, nodes, depth, options)
	}
	eachNode(&root, 1, func(n *engine.Node, _ int) { elided += strings.Count(n.Kind, apitypes.ElidedNode) })
	return elided
}

func TestVeryLongProofsAreCut(t *testing.T) {
	t.Parallel()
	length := sized(*proofLength, 10_000)
	db := openWithProgram(t, engine.Options{}, closureRules+`
		win(X) :- edge(X, Y), tnot(win(Y)).
		draw(X) :- (edge(X, Y) ; back(X, Y)), tnot(draw(Y)).
		size([], 0).
		size([_|T], N) :- size(T, M), N is M + 1.
		list(N) :- numlist(1, N, L), size(L, N).`)
	storeEdges(t, db, "edge", chainOfEdges(length))
	storeEdges(t, db, "back", [][]any{{length, 0}})
	for _, c := range []struct {
		goal  string
		truth engine.Truth
	}{
		{"left(0, N)", engine.True}, {"right(0, N)", engine.True}, {"right(1, 0), N > 0", engine.False},
		{"win(1), N > 0", engine.True}, {"win(0), N > 0", engine.False}, {"draw(N)", engine.Undefined}, {"list(N)", engine.True},
	} {
		// Each pair has the options that are passed, and the bounds that must then hold.
		for _, bounds := range [][2]engine.ExplainOptions{{{}, {MaxDepth: 100, MaxNodes: 1000}}, {{MaxDepth: 1 << 30, MaxNodes: 1 << 30}, {MaxDepth: 4000, MaxNodes: 1 << 30}}} {
			t.Run(fmt.Sprint(c.goal, bounds[0]), func(t *testing.T) {
				e, err := db.Explain(t.Context(), engine.Query{Goal: c.goal, Bindings: map[string]any{"N": length}}, bounds[0])
				if err != nil {
					t.Fatal(err)
				}
				root := e.Explanations[0]
				nodes, _ := sizeOf(root)
				if e.Truth != c.truth || requireBounded(t, c.goal, root, bounds[1]) == 0 || nodes < 10 {
					t.Errorf("it is %s and has %d nodes:\n%.2000s", e.Truth, nodes, strings.Join(outline(e), "\n"))
				}
				if text, err := json.Marshal(e); err != nil || json.Unmarshal(text, new(engine.Explanation)) != nil {
					t.Errorf("it does not pass through JSON: %v", err)
				}
			})
		}
	}
}

// TestPlannedJoinsAreExplained has joins whose answers come after 400 million rows in the order written.
func TestPlannedJoinsAreExplained(t *testing.T) {
	const join = "edge(A, _), edge(B, _), A > B + 19990"
	db := openWithProgram(t, engine.Options{}, datalogPreamble+"far :- "+join+".")
	storeEdges(t, db, "edge", chainOfEdges(20_000))
	for _, query := range []engine.Query{{Goal: join, Limit: 2}, {Goal: join, Limit: 2, Datalog: true}, {Goal: "far"}} {
		requireExplained(t, db, query)
	}
}

func TestHugeTermsAndGoalsAreSafe(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, `
		wrap(right, _, G, (true, G)).
		wrap(left, _, G, (G, one)).
		wrap(or, _, G, (fail ; G)).
		wrap(call, _, G, call(G)).
		wrap(not, _, G, \+ G).
		wrap(once, _, G, once(G)).
		wrap(data, _, G, f(G)).
		one.
		f(_).
		run(N, Way) :- numlist(1, N, L), foldl(wrap(Way), L, one, Goal), Goal.`)
	for _, way := range []string{"right", "left", "or", "call", "not", "once", "data"} {
		for _, depth := range []int{60, 25_000}[:sized(2, 1)] {
			t.Run(fmt.Sprint(way, depth), func(t *testing.T) {
				requireExplained(t, db, engine.Query{Goal: fmt.Sprintf("run(%d, %s)", depth, way)})
			})
		}
	}
}

// TestBoundsHoldAndAreMarked explains random programs under tiny bounds, which each tree must keep and mark.
func TestBoundsHoldAndAreMarked(t *testing.T) {
	for seed := range uint64(sized(24, 8)) {
		h := randomHistory(seed, 6)
		db := openWithProgram(t, engine.Options{}, "")
		for _, event := range h.events {
			q, isQuestion := event.(question)
			if !isQuestion {
				commitOrFail(t, db, event.(change))
				continue
			}
			query := engine.Query{Goal: q.withoutAggregate().text()}
			whole := explanationOf(t, db, query, engine.ExplainOptions{MaxNodes: 300})
			for _, bounds := range []engine.ExplainOptions{
				{MaxDepth: 1, MaxNodes: 300}, {MaxDepth: 2, MaxNodes: 300}, {MaxDepth: 5, MaxNodes: 9},
				{MaxDepth: 100, MaxNodes: 1}, {MaxDepth: 100, MaxNodes: 2}, {MaxDepth: 100, MaxNodes: 3},
			} {
				cut := explanationOf(t, db, query, bounds)
				requireSound(t, query.Goal, cut)
				for i, root := range cut.Explanations {
					nodes, depth := sizeOf(whole.Explanations[i])
					tooLarge := nodes > bounds.MaxNodes || depth > bounds.MaxDepth
					if elided := requireBounded(t, query.Goal, root, bounds); elided == 0 && tooLarge || root.Truth != whole.Explanations[i].Truth {
						t.Errorf("seed %d: %s under %+v is\n%s", seed, q, bounds, strings.Join(outline(cut), "\n"))
					}
				}
			}
		}
	}
}
