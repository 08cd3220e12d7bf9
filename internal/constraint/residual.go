package constraint

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// Residual returns the pending constraints that are connected to the variables of
// terms, as goals that Post accepts: the domains, and then the others. Their order
// follows the order of the variables in terms, and none is repeated, so equal
// constraints on variant terms give variant lists.
//
// A dif/2 with a variable that is not in terms and has no other kind of
// constraint can always be met. It connects nothing through that variable, and
// of several that differ only in such variables one is kept. So a recursion
// through dif/2 has finitely many answers.
func (s *Store) Residual(terms ...value.Word) []value.Word {
	if !s.Active(0) {
		return nil
	}
	visible := s.constrainedVars(terms)
	if len(visible) == 0 {
		return nil
	}
	w := s.newWalk(visible)
	var goals, overIntegers []value.Word
	listed := map[string]bool{}
	for !w.done() {
		for _, c := range w.ordered(w.expand()) {
			w.follow(c.goal)
			key := w.shapeOf(c.goal).key()
			if listed[key] {
				continue
			}
			listed[key], goals = true, append(goals, c.goal)
			if c.kind != kindDif && c.kind != kindSuspended {
				overIntegers = append(overIntegers, c.goal)
			}
		}
	}
	return append(w.domainGoals(overIntegers), goals...)
}

// domainGoals leaves out inf..sup where another goal says that the variable is an integer.
func (w *walk) domainGoals(overIntegers []value.Word) (goals []value.Word) {
	implied := make([]bool, len(w.found))
	for _, v := range w.h.Vars(nil, overIntegers...) {
		implied[w.places[v]] = true
	}
	for i, v := range w.found {
		if w.sortOf(v) != sortInteger {
			continue
		}
		if pieces := w.pieces(w.h.Attribute(v)); pieces[0] != everything || !implied[i] {
			goals = append(goals, w.h.Make("in", v, w.domainTerm(pieces)))
		}
	}
	return goals
}

// ordered puts constraints, and the pairs of each dif/2, in the order of their shapes.
func (w *walk) ordered(constraints []shown) []shown {
	for i, c := range constraints {
		if c.kind != kindDif {
			continue
		}
		for j, open := range c.pairs {
			if heap.IsVar(open.right) && w.place(open.right) < w.place(open.left) {
				c.pairs[j] = pair{open.right, open.left}
			}
		}
		sortByShape(w, c.pairs, func(open pair) shape { return w.shapeOf(open.left, open.right) })
		constraints[i].goal = w.difGoal(slices.CompactFunc(c.pairs, func(a, b pair) bool {
			return a.left == b.left && w.h.Equal(a.right, b.right)
		}))
	}
	sortByShape(w, constraints, func(c shown) shape { return w.shapeOf(c.goal) })
	return constraints
}

func (w *walk) place(v value.Word) int {
	if place, ok := w.places[v]; ok {
		return place
	}
	return math.MaxInt
}

// shape is some terms in prefix order, with variables replaced by numbers.
type shape []token

type token struct {
	rank int        // an arity, or one of the ranks of variables
	word value.Word // an atomic term, the name of a compound, or the number of a variable
}

const (
	rankFound   = -2 // numbered by the walk
	rankUnfound = -1 // numbered within the shape
)

func (w *walk) shapeOf(terms ...value.Word) (tokens shape) {
	unfound := map[value.Word]int{}
	todo := slices.Clone(terms)
	slices.Reverse(todo)
	for len(todo) > 0 {
		t := w.h.Deref(todo[len(todo)-1])
		todo = todo[:len(todo)-1]
		w.h.Meter.SpendHolding(1, int64(32*len(tokens)))
		next := token{0, t}
		switch place, found := w.places[t]; {
		case found:
			next = token{rankFound, value.Int(int64(place))}
		case heap.IsVar(t):
			if _, known := unfound[t]; !known {
				unfound[t] = len(unfound)
			}
			next = token{rankUnfound, value.Int(int64(unfound[t]))}
		case heap.IsCompound(t):
			f, args := w.h.Parts(t)
			next, todo = token{len(args), f.Name()}, append(todo, args...)
			slices.Reverse(todo[len(todo)-len(args):])
		}
		tokens = append(tokens, next)
	}
	return tokens
}

func (tokens shape) key() string {
	var key []byte
	for _, t := range tokens {
		key = binary.AppendUvarint(binary.AppendVarint(key, int64(t.rank)), uint64(t.word))
	}
	return string(key)
}

// sortByShape is stable. It compares atoms by their text, since their words
// depend on what the query met first.
func sortByShape[T any](w *walk, items []T, shapeOf func(T) shape) {
	if len(items) < 2 {
		return
	}
	type shaped struct {
		item  T
		shape shape
	}
	all := make([]shaped, len(items))
	for i, item := range items {
		all[i] = shaped{item, shapeOf(item)}
	}
	slices.SortStableFunc(all, func(a, b shaped) int {
		return slices.CompareFunc(a.shape, b.shape, func(x, y token) int {
			w.h.Meter.Tick()
			return cmp.Or(cmp.Compare(x.rank, y.rank), w.h.Compare(x.word, y.word))
		})
	})
	for i := range items {
		items[i] = all[i].item
	}
}
