package explain

import (
	"cmp"
	"container/heap"
	"slices"

	"github.com/ddbd/ddbd/internal/graph"
	"github.com/ddbd/ddbd/wfs"
)

// solve gives each claim the smallest justification in which nothing rests on
// itself, except that false claims may in a loop of positive steps: an unfounded set.
// It is Knuth's generalisation of Dijkstra's algorithm, run on one component at a time.
func (e *Explainer) solve(claims []*claim, frontierCost float64) {
	var links graph.Graph
	links.Reset(len(claims))
	for _, c := range claims {
		if c.solved, c.chosen, c.cost = c.frontier, 0, frontierCost; c.frontier {
			continue
		}
		e.eachLink(c, c.attempts, func(linked *claim) {
			if !linked.settled {
				links.AddEdge(c.number, linked.number)
			}
		})
	}
	s := solver{Explainer: e, users: make([][]use, len(claims)), unexplained: make([]int, len(claims))}
	var component []*claim
	for members := range links.Components() {
		component = component[:0]
		for _, number := range members {
			if c := claims[number]; !c.solved {
				component = append(component, c)
			}
		}
		s.component(component)
	}
}

type solver struct {
	*Explainer
	// users has, by claim, the attempts that wait for it.
	users [][]use
	// unexplained counts, by false claim, its attempts that have no witness yet.
	unexplained []int
	offers      offers
}

type use struct {
	claim   *claim
	attempt int
	// waiting counts the solved links that the attempt still needs.
	waiting *int
}

func (s *solver) component(claims []*claim) {
	for _, c := range claims {
		for i := range c.attempts {
			s.watch(c, i)
		}
		if c.truth == wfs.False && s.unexplained[c.number] == 0 {
			s.offerFalse(c)
		}
	}
	for more := true; more; more = s.unfounded(claims) {
		for len(s.offers) > 0 {
			if best := heap.Pop(&s.offers).(offer); !best.claim.solved {
				if best.claim.truth == wfs.False {
					s.chooseWitnesses(best.claim, nil)
				}
				best.claim.chosen = int32(best.attempt)
				s.accept(best.claim, best.cost)
			}
		}
	}
}

func known(c *claim) bool { return c == nil || c.solved || c.settled }

// watch makes an attempt wait for all its links or, if it failed, for any.
func (s *solver) watch(c *claim, i int) {
	s.Meter.Tick()
	a, u := &c.attempts[i], use{c, i, nil}
	if c.truth == wfs.False && (a.witness < 0 || s.witness(c, a, nil) >= 0) {
		return
	}
	s.eachLink(c, c.attempts[i:i+1], func(linked *claim) {
		if !known(linked) {
			if u.waiting == nil {
				u.waiting = new(int)
			}
			*u.waiting++
			s.users[linked.number] = append(s.users[linked.number], u)
		}
	})
	if c.truth == wfs.False {
		*u.waiting = 1
		s.unexplained[c.number]++
	} else if u.waiting == nil {
		s.offerAttempt(c, i)
	}
}

func (s *solver) accept(c *claim, cost float64) {
	c.solved, c.cost = true, cost
	for _, u := range s.users[c.number] {
		if *u.waiting--; *u.waiting != 0 || u.claim.solved {
			continue
		}
		if u.claim.truth != wfs.False {
			s.offerAttempt(u.claim, u.attempt)
		} else if s.unexplained[u.claim.number]--; s.unexplained[u.claim.number] == 0 {
			s.offerFalse(u.claim)
		}
	}
}

func (s *solver) cost(c *claim, st *step) float64 {
	if linked := s.link(c, st); linked != nil {
		return linked.cost
	} else if st.claim != nil {
		return hopefulCost
	}
	return 1
}

func (s *solver) offerAttempt(c *claim, i int) {
	a, cost := &c.attempts[i], 1.0
	if a.note != "" {
		cost = direCost // a join, which any single rule beats
	}
	for j := range a.steps {
		cost += s.cost(c, &a.steps[j])
	}
	heap.Push(&s.offers, offer{cost, c, i})
}

func (s *solver) offerFalse(c *claim) {
	cost := 1.0
	for i := range c.attempts {
		if a := &c.attempts[i]; a.witness >= 0 {
			cost += 1 + s.cost(c, &a.steps[s.witness(c, a, nil)])
		}
	}
	heap.Push(&s.offers, offer{cost, c, 0})
}

// witness returns the first false step of an attempt that is justified, or is a call in an unfounded set; or -1.
func (s *solver) witness(c *claim, a *attempt, unfounded map[*claim]bool) int {
	for i := range a.steps {
		if st := &a.steps[i]; st.refutes() && (known(s.link(c, st)) || unfounded[st.claim]) {
			return i
		}
	}
	return -1
}

func (s *solver) chooseWitnesses(c *claim, unfounded map[*claim]bool) {
	for i := range c.attempts {
		c.attempts[i].witness = int32(s.witness(c, &c.attempts[i], unfounded))
	}
}

// unfounded accepts the false claims that wait only for each other, and reports whether there were any.
func (s *solver) unfounded(claims []*claim) bool {
	candidates := slices.DeleteFunc(slices.Clone(claims), func(c *claim) bool { return c.solved || c.truth != wfs.False })
	if len(candidates) == 0 {
		return false
	}
	set := make(map[*claim]bool, len(candidates))
	for _, c := range candidates {
		set[c] = true
	}
	for todo := slices.Clone(candidates); len(todo) > 0; todo = todo[1:] {
		c := todo[0]
		s.Meter.Spend(len(c.attempts))
		if set[c] && slices.ContainsFunc(c.attempts, func(a attempt) bool { return a.witness >= 0 && s.witness(c, &a, set) < 0 }) {
			delete(set, c)
			for _, u := range s.users[c.number] {
				todo = append(todo, u.claim)
			}
		}
	}
	candidates = slices.DeleteFunc(candidates, func(c *claim) bool { return !set[c] })
	for _, c := range candidates {
		s.chooseWitnesses(c, set)
	}
	for _, c := range candidates {
		c.solved = true
	}
	for _, c := range candidates {
		s.accept(c, float64(2*len(candidates)))
	}
	return len(candidates) > 0
}

type offer struct {
	cost    float64
	claim   *claim
	attempt int
}

// offers is a heap with the cheapest on top.
type offers []offer

func (o offers) Len() int      { return len(o) }
func (o offers) Swap(i, j int) { o[i], o[j] = o[j], o[i] }
func (o *offers) Push(x any)   { *o = append(*o, x.(offer)) }

func (o offers) Less(i, j int) bool {
	a, b := o[i], o[j]
	return cmp.Or(cmp.Compare(a.cost, b.cost), cmp.Compare(a.claim.number, b.claim.number), cmp.Compare(a.attempt, b.attempt)) < 0
}

func (o *offers) Pop() any {
	last := (*o)[len(*o)-1]
	*o = (*o)[:len(*o)-1]
	return last
}
