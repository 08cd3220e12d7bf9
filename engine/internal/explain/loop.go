package explain

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/graph"
	"github.com/ddbd/ddbd/wfs"
)

// dependency is an undefined step of a derivation of an undefined claim.
type dependency struct {
	from, to *claim // to is nil for a built-in, such as undefined/0
	attempt  int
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

func newRegion(root *claim) *region {
	return &region{claims: []*claim{root}, places: map[*claim]int32{root: 0}, reachedBy: []dependency{{}}}
}

// grow expands the next claim of a region.
func (e *Explainer) grow(r *region) {
	c := r.claims[len(r.out)]
	e.expand(c)
	e.spend()
	var out []dependency
	for i, a := range c.attempts {
		for j, s := range a.steps {
			hasInner := j+1 < len(a.steps) && a.steps[j+1].depth > s.depth && s.kind == builtinStep
			if e.Meter.Tick(); s.truth != wfs.Undefined || s.aside || hasInner {
				continue
			}
			d := dependency{from: c, attempt: i, negative: s.kind == negationStep}
			if s.kind != aggregateStep {
				d.to = s.claim
			}
			if _, known := r.places[d.to]; !known && d.to != nil {
				r.places[d.to] = int32(len(r.claims))
				r.claims, r.reachedBy = append(r.claims, d.to), append(r.reachedBy, d)
			}
			out = append(out, d)
		}
	}
	r.out = append(r.out, out)
}

// loop returns the derivations that lead an undefined claim the short way into a loop through
// negation and round it. It returns none if that lies beyond so many levels.
func (e *Explainer) loop(r *region, levels, nodes int) map[*claim]int {
	least := e.leastWork(nodes)
	for width := 16; ; width *= 2 {
		for len(r.out) < min(width, len(r.claims)) && e.work >= least {
			e.grow(r)
		}
		if way := r.lasso(); way != nil {
			chosen := map[*claim]int{}
			for _, d := range way {
				chosen[d.from] = d.attempt
			}
			return chosen
		}
		if len(r.out) == len(r.claims) || e.work < least || len(r.wayTo(r.claims[len(r.out)])) > levels {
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

// residual returns up to most of the rules that are left of a region when all that is true has been struck out.
func (e *Explainer) residual(r *region, most int) []string {
	var rules []string
	seen := map[string]bool{}
	for i := 0; i < len(r.claims); i++ {
		if i == len(r.out) {
			e.grow(r)
		}
		c := r.claims[i]
		if c.predicate == nil && len(rules)+i < 4*most {
			continue // a compound goal stands in its rule as written
		}
		for _, a := range c.attempts {
			if len(rules) == most || c.predicate == nil {
				return append(rules, "...")
			}
			var body []string
			for _, s := range a.steps {
				if s.truth == wfs.Undefined && !s.aside && s.kind != groupStep {
					body = append(body, e.conjunctText(s.shown, s.source))
				}
			}
			if text := e.goalText(c.answer.term, nil) + " :- " + strings.Join(slices.Compact(body), ", "); !seen[text] {
				seen[text], rules = true, append(rules, text)
			}
		}
	}
	return rules
}
