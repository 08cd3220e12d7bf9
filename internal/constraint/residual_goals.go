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
// terms, as goals that Post accepts: first the domains, then the other constraints. The
// order follows that of the variables in terms, and no goal is repeated, so terms and
// constraints that differ only in the names of their variables give lists that differ only
// in those names.
//
// A dif/2 can always be satisfied if it has a variable that is not in terms and has no
// other kind of constraint. Such a variable connects no further constraints, and of
// several dif/2 goals that differ only in such variables, one is kept. This gives a
// recursion through dif/2 finitely many answers.
func (s *Store) Residual(terms ...value.Word) []value.Word {
	if !s.Active(0) {
		return nil
	}
	visible := s.constrainedVars(terms)
	if len(visible) == 0 {
		return nil
	}
	w := s.newGraphWalk(visible)
	var goals, overIntegers []value.Word
	listed := map[string]bool{}
	for !w.done() {
		for _, c := range w.ordered(w.expand()) {
			w.follow(c.goal)
			key := w.tokensOf(c.goal).key()
			if listed[key] {
				continue
			}
			listed[key] = true
			goals = append(goals, c.goal)
			if c.kind != kindDif && c.kind != kindSuspended {
				overIntegers = append(overIntegers, c.goal)
			}
		}
	}
	return append(w.domainGoals(overIntegers), goals...)
}

// domainGoals returns an in/2 goal for each integer variable that the walk found. It
// omits "X in inf..sup" if a goal in overIntegers already implies that X is an integer.
func (w *graphWalk) domainGoals(overIntegers []value.Word) (goals []value.Word) {
	implied := make([]bool, len(w.found))
	for _, v := range w.store.h.Vars(nil, overIntegers...) {
		implied[w.places[v]] = true
	}
	for i, v := range w.found {
		if w.store.classOf(v) != classInteger {
			continue
		}
		if intervals := w.store.intervals(w.store.h.Attribute(v)); intervals[0] != allIntegers || !implied[i] {
			goals = append(goals, w.store.h.Make("in", v, w.store.domainTerm(intervals)))
		}
	}
	return goals
}

// ordered sorts constraints, and the pairs within each dif/2, into a canonical order
// that does not depend on the order in which they were posted.
func (w *graphWalk) ordered(constraints []pendingGoal) []pendingGoal {
	for i, c := range constraints {
		if c.kind != kindDif {
			continue
		}
		for j, open := range c.pairs {
			if heap.IsVar(open.right) && w.place(open.right) < w.place(open.left) {
				c.pairs[j] = pair{open.right, open.left}
			}
		}
		sortByTokens(w, c.pairs, func(open pair) tokenList { return w.tokensOf(open.left, open.right) })
		distinct := slices.CompactFunc(c.pairs, func(a, b pair) bool {
			return a.left == b.left && w.store.h.Equal(a.right, b.right)
		})
		constraints[i].goal = w.store.difGoal(distinct)
	}
	sortByTokens(w, constraints, func(c pendingGoal) tokenList { return w.tokensOf(c.goal) })
	return constraints
}

// place returns the position at which the walk found v, or math.MaxInt if it has not.
func (w *graphWalk) place(v value.Word) int {
	if place, ok := w.places[v]; ok {
		return place
	}
	return math.MaxInt
}

// tokenList is a canonical form of some terms: their symbols in prefix order, with
// variables replaced by numbers.
type tokenList []token

type token struct {
	rank int        // an arity, or one of the ranks of variables
	word value.Word // an atomic term, the name of a compound, or the number of a variable
}

const (
	rankReached   = -2 // a variable that the walk has found, numbered by its place
	rankUnreached = -1 // any other variable, numbered within the tokenList
)

func (w *graphWalk) tokensOf(terms ...value.Word) (tokens tokenList) {
	h := w.store.h
	unreachedVars := map[value.Word]int{}
	todo := slices.Clone(terms)
	slices.Reverse(todo)
	for len(todo) > 0 {
		t := h.Deref(todo[len(todo)-1])
		todo = todo[:len(todo)-1]
		h.Meter.SpendHolding(1, int64(32*len(tokens)))
		next := token{0, t}
		switch place, found := w.places[t]; {
		case found:
			next = token{rankReached, value.Int(int64(place))}
		case heap.IsVar(t):
			if _, known := unreachedVars[t]; !known {
				unreachedVars[t] = len(unreachedVars)
			}
			next = token{rankUnreached, value.Int(int64(unreachedVars[t]))}
		case heap.IsCompound(t):
			f, args := h.Parts(t)
			next = token{len(args), f.Name()}
			todo = append(todo, args...)
			slices.Reverse(todo[len(todo)-len(args):])
		}
		tokens = append(tokens, next)
	}
	return tokens
}

func (tokens tokenList) key() string {
	var key []byte
	for _, t := range tokens {
		key = binary.AppendUvarint(binary.AppendVarint(key, int64(t.rank)), uint64(t.word))
	}
	return string(key)
}

// sortByTokens sorts items stably by their tokenLists. It compares atoms by their text,
// because their words depend on the order in which the query met them.
func sortByTokens[T any](w *graphWalk, items []T, tokensOf func(T) tokenList) {
	if len(items) < 2 {
		return
	}
	type keyed struct {
		item   T
		tokens tokenList
	}
	all := make([]keyed, len(items))
	for i, item := range items {
		all[i] = keyed{item, tokensOf(item)}
	}
	slices.SortStableFunc(all, func(a, b keyed) int {
		return slices.CompareFunc(a.tokens, b.tokens, func(x, y token) int {
			w.store.h.Meter.Tick()
			return cmp.Or(cmp.Compare(x.rank, y.rank), w.store.h.Compare(x.word, y.word))
		})
	})
	for i := range items {
		items[i] = all[i].item
	}
}
