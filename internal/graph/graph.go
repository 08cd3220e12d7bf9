// Package graph finds the strongly connected components of a directed graph.
package graph

import (
	"iter"
	"math"
	"slices"
)

// Graph is a directed graph over the nodes 0 to n-1. The zero value is empty,
// and Reset keeps the memory for the next graph.
type Graph struct {
	nodes []node
	edges []edge

	path    []visit
	waiting []int32 // visited nodes whose component is not known yet
}

// Edges are referred to by index plus one, so that 0 ends a list.
type node struct {
	firstEdge int32
	// order is 0 before the visit, the node's place in waiting plus one during
	// it, and finished once its component has been yielded.
	order int32
}

type edge struct{ to, next int32 }

type visit struct {
	node, nextEdge int32
	lowest         int32 // order of the earliest waiting node that this one reaches
}

const finished = math.MaxInt32

// Reset makes g a graph with that many nodes and no edges.
func (g *Graph) Reset(nodes int) {
	g.nodes = slices.Grow(g.nodes[:0], nodes)[:nodes]
	clear(g.nodes)
	g.edges = g.edges[:0]
}

// AddEdge adds an edge. Loops and repeated edges are allowed.
func (g *Graph) AddEdge(from, to int32) {
	g.edges = append(g.edges, edge{to, g.nodes[from].firstEdge})
	g.nodes[from].firstEdge = int32(len(g.edges))
}

// Bytes returns the memory that g holds.
func (g *Graph) Bytes() int64 {
	return 8*int64(cap(g.nodes)+cap(g.edges)) + 12*int64(cap(g.path)) + 4*int64(cap(g.waiting))
}

// Components yields each strongly connected component after all those it has
// edges to, by Tarjan's algorithm. A slice is valid until the next is yielded,
// and g must not change meanwhile.
func (g *Graph) Components() iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		for i := range g.nodes {
			g.nodes[i].order = 0
		}
		g.path = slices.Grow(g.path[:0], len(g.nodes))
		g.waiting = slices.Grow(g.waiting[:0], len(g.nodes))
		for root := range g.nodes {
			if g.nodes[root].order == 0 && !g.search(int32(root), yield) {
				return
			}
		}
	}
}

func (g *Graph) search(root int32, yield func([]int32) bool) bool {
	g.enter(root)
	for len(g.path) > 0 {
		top := &g.path[len(g.path)-1]
		if top.nextEdge != 0 {
			e := g.edges[top.nextEdge-1]
			top.nextEdge = e.next
			if order := g.nodes[e.to].order; order == 0 {
				g.enter(e.to)
			} else {
				top.lowest = min(top.lowest, order)
			}
			continue
		}
		g.path = g.path[:len(g.path)-1]
		if top.lowest < g.nodes[top.node].order {
			parent := &g.path[len(g.path)-1]
			parent.lowest = min(parent.lowest, top.lowest)
			continue
		}
		component := g.waiting[top.lowest-1:]
		g.waiting = g.waiting[:top.lowest-1]
		for _, n := range component {
			g.nodes[n].order = finished
		}
		if !yield(component) {
			return false
		}
	}
	return true
}

func (g *Graph) enter(n int32) {
	g.waiting = append(g.waiting, n)
	order := int32(len(g.waiting))
	g.nodes[n].order = order
	g.path = append(g.path, visit{n, g.nodes[n].firstEdge, order})
}
