package explain

import (
	"slices"

	"github.com/ddbd/ddbd/internal/graph"
	"github.com/ddbd/ddbd/wfs"
)

// dependency is an undefined step of a derivation of an undefined claim.
type dependency struct {
	from, to *claim // to is nil for a built-in, such as undefined/0
	attempt  *attempt
	negative bool
}

// region is the undefined claims nearest to one, with their dependencies.
type region struct {
	claims []*claim
	places map[*claim]int32
	out    [][]dependency // of the claims that were expanded, which come first
	// reachedBy has the last dependency of a shortest way to each claim.
	reachedBy []dependency
}

// grow expands the next claim of a region.
func (t *tree) grow(r *region) {
	c := r.claims[len(r.out)]
	t.expand(c)
	t.spend()
	var out []dependency
	for _, a := range t.foundedAttempts(c) {
		for s := range a.delays() {
			t.Meter.Tick()
			d := dependency{from: c, to: s.undefinedClaim(), attempt: a, negative: s.kind == negationStep}
			if _, known := r.places[d.to]; !known && d.to != nil {
				r.places[d.to] = int32(len(r.claims))
				r.claims, r.reachedBy = append(r.claims, d.to), append(r.reachedBy, d)
			}
			out = append(out, d)
		}
	}
	r.out = append(r.out, out)
}

// foundedAttempts returns derivations of an undefined claim that do not rest on it but through a
// negation, whichever of theirs the other claims take: those without recursion, and the search's own.
func (t *tree) foundedAttempts(c *claim) (founded []*attempt) {
	recurs := func(a attempt) bool {
		return slices.ContainsFunc(a.steps, func(s step) bool {
			return s.kind == callStep && s.truth == wfs.Undefined && leadsBack(c, s.claim)
		})
	}
	only := len(c.attempts) == 1 && !c.partial
	if !only && slices.ContainsFunc(c.attempts, recurs) || len(c.attempts) == 0 {
		t.justify(c, t.request.MaxDepth, t.nodes)
	}
	for i, a := range c.attempts {
		if only || !recurs(a) || !c.frontier && i == int(c.chosen) {
			founded = append(founded, &c.attempts[i])
		}
	}
	return founded
}

// findLoop returns the derivations that lead an undefined claim the short way into a loop through
// negation and round it. It returns none if that lies deeper than the tree goes.
func (t *tree) findLoop(root *claim) map[*claim]*attempt {
	r := &region{claims: []*claim{root}, places: map[*claim]int32{root: 0}, reachedBy: []dependency{{}}}
	least := t.leastWork(t.nodes)
	for width := 16; ; width *= 2 {
		for len(r.out) < min(width, len(r.claims)) && t.work >= least {
			t.grow(r)
		}
		if way := r.lasso(); way != nil {
			chosen := map[*claim]*attempt{}
			for _, d := range way {
				chosen[d.from] = d.attempt
			}
			return chosen
		}
		if len(r.out) == len(r.claims) || t.work < least || len(r.wayTo(r.claims[len(r.out)])) > t.request.MaxDepth {
			return nil
		}
	}
}

func (r *region) wayTo(c *claim) (way []dependency) {
	for place := r.places[c]; place > 0; place = r.places[r.reachedBy[place].from] {
		way = append(way, r.reachedBy[place])
	}
	return way
}

// lasso returns the way to the nearest negation that is in a loop, and from there back
// to that way; or the way to a built-in that is undefined, if that is nearer.
func (r *region) lasso() []dependency {
	var g graph.Graph
	g.Reset(len(r.claims))
	for from, out := range r.out {
		for _, d := range out {
			if d.to != nil {
				g.AddEdge(int32(from), r.places[d.to])
			}
		}
	}
	components := make([]int32, len(r.claims))
	for members := range g.Components() {
		for _, member := range members {
			components[member] = members[0]
		}
	}
	for from, out := range r.out {
		var best []dependency
		tried := 0
		for _, d := range out {
			const mostTries = 8
			if d.to == nil {
				return append(r.wayTo(d.from), d)
			}
			if d.negative && components[from] == components[r.places[d.to]] && tried < mostTries {
				if way := r.close(append(r.wayTo(d.from), d), d.to); best == nil || len(way) < len(best) {
					best = way
				}
				tried++
			}
		}
		if best != nil {
			return best
		}
	}
	return nil
}

// close extends a way from its end by the fewest dependencies that lead back onto it.
func (r *region) close(way []dependency, end *claim) []dependency {
	onWay := map[*claim]bool{}
	for _, d := range way {
		onWay[d.from] = true
	}
	reachedBy := map[*claim]dependency{end: {}}
	todo := []*claim{end}
	for ; !onWay[todo[0]]; todo = todo[1:] {
		if place := int(r.places[todo[0]]); place < len(r.out) {
			for _, d := range r.out[place] {
				if _, seen := reachedBy[d.to]; !seen && d.to != nil {
					reachedBy[d.to], todo = d, append(todo, d.to)
				}
			}
		}
	}
	for at := todo[0]; at != end; at = reachedBy[at].from {
		way = append(way, reachedBy[at])
	}
	return way
}
