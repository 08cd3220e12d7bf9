package mismatch

import (
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// solve calls next for each way in which a goal may hold.
func (r clauseRun) solve(g *rule.Goal, st state, next func(state)) {
	if !r.step() {
		return
	}
	guess := st
	guess.guessed = true
	switch shapeOf(g) {
	case conjunction:
		r.solveAll(g.Goals, st, next)
	case disjunction:
		if g.Kind != rule.Or {
			st = guess
		}
		for _, branch := range branches(g) {
			r.solve(branch, st, next)
		}
	case aggregate:
		r.solve(g.Goals[0], guess, next)
		next(guess)
	case equation:
		r.solveEquation(g.Args[0], g.Args[1], st, next)
	case membership:
		for _, item := range listItems(r.Context.Pool, g.Args[1]) {
			r.solveEquation(g.Args[0], rule.Const(item), st, next)
		}
	case factLookup:
		r.solveLookup(g, st, next)
	case ruleCall:
		r.solveCall(g, st, next)
	case negation:
		if !r.surelyHolds(g, st) {
			next(guess)
		}
	case test:
		r.solveTest(g, st, next)
	case opaque:
		next(guess)
	}
}

// solveAll solves a conjunction, in an order that keeps the search small.
func (r clauseRun) solveAll(goals []*rule.Goal, st state, next func(state)) {
	if len(goals) == 0 {
		next(st)
		return
	}
	best := 0
	for i, g := range goals {
		if r.rank(g, st) < r.rank(goals[best], st) {
			best = i
		}
	}
	others := slices.Delete(slices.Clone(goals), best, best+1)
	r.solve(goals[best], st, func(st state) { r.solveAll(others, st, next) })
}

// rank says how early a goal should run: first those with an input, and last those that bind nothing.
func (r clauseRun) rank(g *rule.Goal, st state) int {
	hasInput := slices.ContainsFunc(g.Args, func(t rule.Term) bool { return r.isBound(st, t) })
	switch shape := shapeOf(g); {
	case shape == membership, hasInput && (shape == equation || shape == factLookup || shape == ruleCall):
		return 0
	case shape == factLookup || shape == ruleCall || shape == conjunction || shape == disjunction:
		return 1
	case shape == aggregate:
		return 2
	}
	return 3
}

func (r clauseRun) isBound(st state, t rule.Term) bool {
	return groundWord(r.Context.Pool, t, st.vars) != value.None
}

func (r clauseRun) allBound(st state, terms []rule.Term) bool {
	return !slices.ContainsFunc(terms, func(t rule.Term) bool { return !r.isBound(st, t) })
}

func (r clauseRun) solveEquation(left, right rule.Term, st state, next func(state)) {
	if !r.isBound(st, right) {
		left, right = right, left
	}
	st.guessed = st.guessed || !r.isBound(st, right)
	if st, ok := r.match(st, []rule.Term{left}, []sourced{r.value(st, &right)}); ok && r.step() {
		next(st)
	}
}

func (r clauseRun) solveCall(g *rule.Goal, st state, next func(state)) {
	args := r.values(st, g.Args)
	r.call(g.Predicate, args, func(answer state) {
		// The callee has matched the bound arguments already.
		results := slices.Clone(answer.vars)
		for i, arg := range args {
			if arg.word != value.None {
				results[i] = arg
			}
		}
		if after, ok := r.match(st, g.Args, results); ok {
			after.clashes = addClashes(after.clashes, answer.clashes...)
			after.anchors = addClashes(after.anchors, answer.anchors...)
			after.guessed = after.guessed || answer.guessed || g.Predicate.Modes != nil
			next(after)
		}
	})
}

// solveLookup reads the facts with the bound values or, if there are none, with their lookalikes.
func (r clauseRun) solveLookup(g *rule.Goal, st state, next func(state)) {
	const maxKeys = 64
	if len(g.Args) == 0 {
		st.guessed = true
		next(st)
		return
	}
	var bound rows.Columns
	keys := [][]value.Word{nil}
	for i, arg := range r.values(st, g.Args) {
		if arg.word == value.None || !bound.With(i).Has(i) {
			continue
		}
		bound = bound.With(i)
		shorter := keys
		keys = nil
		for _, w := range r.candidates(arg.word, source{predicate: g.Predicate, facts: g.Facts, index: i}) {
			for _, key := range shorter[:min(len(shorter), maxKeys-len(keys))] {
				keys = append(keys, append(slices.Clip(key), w))
			}
		}
	}
	for i, key := range keys {
		if r.readRows(g, bound, key, st, next) && i == 0 {
			return
		}
	}
}

// candidates returns a word, followed by those of its lookalikes that a column may have.
func (r clauseRun) candidates(w value.Word, column source) []value.Word {
	words := []value.Word{w}
	for _, other := range lookalikes(atomicTerm(r.Context.Pool, w)) {
		if kindOf(other)&(accented|r.kindsOf(column)) != 0 {
			words = append(words, r.Context.Pool.Atomic(other))
		}
	}
	return words
}

// readRows matches a lookup with the facts that have a key, and reports whether there are any.
func (r clauseRun) readRows(g *rule.Goal, bound rows.Columns, key []value.Word, st state, next func(state)) (found bool) {
	if !r.step() {
		return false
	}
	reader := r.Context.Reader(g, bound)
	values := make([]sourced, len(g.Args))
	batch, more, err := reader.Rows(key)
	for ; err == nil; batch, more, err = reader.More(more) {
		for row := range slices.Chunk(batch, len(g.Args)) {
			found = true
			if !r.step() {
				return true
			}
			for i, w := range row {
				values[i] = sourced{w, source{predicate: g.Predicate, facts: g.Facts, index: i}}
			}
			if after, ok := r.match(st, g.Args, values); ok {
				next(after)
			}
		}
		if more == 0 {
			return found
		}
	}
	fault.Abort(err)
	return false
}

// surelyHolds reports whether the goal of a negation has a derivation without guesses.
func (r clauseRun) surelyHolds(negation *rule.Goal, st state) (holds bool) {
	goal, shared := negated(negation)
	if r.allBound(st, shared) {
		r.solve(goal, state{vars: st.vars}, func(end state) { holds = holds || !end.guessed })
	}
	return holds
}

// solveTest has the term machine run a test of constants. An error counts as a guess, because the
// value might be right once it is converted.
func (r clauseRun) solveTest(g *rule.Goal, st state, next func(state)) {
	holds, sure := false, false
	if r.allBound(st, g.Args) {
		var args []value.Word
		for _, arg := range r.values(st, g.Args) {
			args = append(args, arg.word)
		}
		_, err := r.Machine.Solve(g.Predicate, args, func() (bool, error) {
			holds = true
			return false, nil
		})
		sure = err == nil
	}
	if holds || !sure {
		st.guessed = st.guessed || !sure
		next(st)
	}
}
