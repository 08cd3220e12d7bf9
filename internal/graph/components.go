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

	path  []visit // the depth-first search's current path, in place of recursion
	stack []int32 // Tarjan's stack: visited nodes whose component is not yet known
}

// node is the state of one node. An edge is referred to by its index in Graph.edges
// plus one, so that 0 ends a list.
type node struct {
	firstEdge int32
	// order is 0 until the node is visited, then its index in Graph.stack plus one, and the
	// constant finished once its component has been yielded.
	order int32
}

type edge struct{ to, next int32 }

// visit is a frame of the depth-first search.
type visit struct {
	node, nextEdge int32
	lowLink        int32 // the least order of a node on the stack that this node is known to reach
}

const finished = math.MaxInt32

// Reset makes g a graph with the given number of nodes and no edges.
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
	return 8*int64(cap(g.nodes)+cap(g.edges)) + 12*int64(cap(g.path)) + 4*int64(cap(g.stack))
}

// Components yields each strongly connected component, after all the components that it
// has edges to. A yielded slice is valid only until the next is yielded, and g must not
// change during the iteration.
//
// The algorithm is from Tarjan, "Depth-First Search and Linear Graph Algorithms"
// (1972). This version does not recurse, and numbers a node by its position on the
// stack instead of by the time of its visit.
func (g *Graph) Components() iter.Seq[[]int32] {
	return func(yield func([]int32) bool) {
		for i := range g.nodes {
			g.nodes[i].order = 0
		}
		g.path = slices.Grow(g.path[:0], len(g.nodes))
		g.stack = slices.Grow(g.stack[:0], len(g.nodes))
		for root := range g.nodes {
			if g.nodes[root].order == 0 && !g.search(int32(root), yield) {
				return
			}
		}
	}
}

// search yields the components that are reachable from root and not yet yielded. It
// reports false if yield asked to stop.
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
				top.lowLink = min(top.lowLink, order)
			}
			continue
		}
		g.path = g.path[:len(g.path)-1]
		if top.lowLink < g.nodes[top.node].order {
			parent := &g.path[len(g.path)-1]
			parent.lowLink = min(parent.lowLink, top.lowLink)
			continue
		}
		component := g.stack[top.lowLink-1:]
		g.stack = g.stack[:top.lowLink-1]
		for _, n := range component {
			g.nodes[n].order = finished
		}
		if !yield(component) {
			return false
		}
	}
	return true
}

// enter starts the visit of node n.
func (g *Graph) enter(n int32) {
	g.stack = append(g.stack, n)
	order := int32(len(g.stack))
	g.nodes[n].order = order
	g.path = append(g.path, visit{n, g.nodes[n].firstEdge, order})
}
