package graph_test

import (
	"math/rand/v2"
	"testing"

	"github.com/ddbd/ddbd/internal/graph"
)

func TestComponentsAgreeWithReachability(t *testing.T) {
	const maxNodes = 12
	var g graph.Graph
	for seed := range uint64(3000) {
		random := rand.New(rand.NewPCG(seed, 0))
		nodes := random.IntN(maxNodes + 1)
		g.Reset(nodes)
		var reaches [maxNodes][maxNodes]bool
		for range random.IntN(2*nodes + 1) {
			from, to := random.IntN(nodes), random.IntN(nodes)
			g.AddEdge(int32(from), int32(to))
			reaches[from][to] = true
		}
		for via := range nodes {
			reaches[via][via] = true
			for from := range nodes {
				for to := range nodes {
					reaches[from][to] = reaches[from][to] || reaches[from][via] && reaches[via][to]
				}
			}
		}
		for range g.Components() {
			break // An abandoned search must not disturb the next.
		}

		var rank [maxNodes]int
		components, yielded := 0, 0
		for component := range g.Components() {
			components++
			yielded += len(component)
			for _, n := range component {
				rank[n] = components
			}
		}
		if yielded != nodes {
			t.Fatalf("seed %d: %d of %d nodes were yielded", seed, yielded, nodes)
		}
		for a := range nodes {
			for b := range nodes {
				together := reaches[a][b] && reaches[b][a]
				if rank[a] == 0 || together != (rank[a] == rank[b]) || reaches[a][b] && rank[a] < rank[b] {
					t.Fatalf("seed %d: nodes %d and %d are in components %d and %d", seed, a, b, rank[a], rank[b])
				}
			}
		}
	}
}

func TestLongPath(t *testing.T) {
	const nodes = 1_000_000
	var g graph.Graph
	g.Reset(nodes)
	for n := range int32(nodes - 1) {
		g.AddEdge(n, n+1)
	}
	next := int32(nodes - 1)
	for component := range g.Components() {
		if len(component) != 1 || component[0] != next {
			t.Fatalf("got %d nodes from %d, want only %d", len(component), component[0], next)
		}
		next--
	}
	if next != -1 {
		t.Fatalf("node %d was not yielded", next)
	}

	g.AddEdge(nodes-1, 0)
	for component := range g.Components() {
		if len(component) != nodes {
			t.Fatalf("the cycle has a component of %d nodes", len(component))
		}
	}
}
