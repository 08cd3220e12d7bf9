package mismatch

import (
	"encoding/binary"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// maxSteps bounds the goals and rows that one search visits.
const maxSteps = 10_000

// A state is a point in a derivation. States are copied, and never changed in place.
type state struct {
	// vars has the value of each variable of a clause, or each argument of a call. The word of
	// one that is unbound, or that the search cannot follow, is value.None.
	vars []sourced
	// clashes has the lookalikes that the derivation has taken to be equal.
	clashes []clash
	// anchors pairs constants and bindings with the columns that they have matched exactly.
	anchors []clash
	// guessed records that the derivation has taken a goal to hold without running it.
	guessed bool
}

// callTable has the answers of one call so far.
type callTable struct {
	answers []state
	seen    map[string]bool
	round   int
}

// looseSearch interprets clauses with lookalikes taken as equal. It takes a goal that it cannot
// run to hold, so if it finds no derivation, no conversion would give the query an answer.
type looseSearch struct {
	*diagnosis
	steps  int
	found  []clash
	tables map[*rule.Predicate]map[string]*callTable
	// Recursive calls are iterated naively. changed records that this round has found an answer.
	round   int
	changed bool
}

// searchLoosely returns the clashes of one derivation of the query that has any. finished is
// false if the search ran out of steps first.
func (d *diagnosis) searchLoosely() (clashes []clash, finished bool) {
	s := &looseSearch{diagnosis: d, tables: map[*rule.Predicate]map[string]*callTable{}, changed: true}
	args := make([]sourced, d.Predicate.Arity)
	for i, w := range d.Values {
		args[i] = sourced{w, source{index: i}}
	}
	for s.changed && s.step() {
		s.round++
		s.changed = false
		s.runClauses(d.Predicate, args, func(answer state) {
			if s.found == nil {
				s.found = answer.anchoredClashes()
			}
		})
	}
	return s.found, s.found != nil || s.steps <= maxSteps
}

// anchoredClashes returns the clashes, with a column in place of each constant or binding that
// matched one exactly. Changing such a value would only move the clash, so the fault is the join's.
func (st state) anchoredClashes() (clashes []clash) {
	for _, c := range st.clashes {
		for _, anchor := range st.anchors {
			if side := slices.Index(c[:], anchor[0]); side >= 0 && c[1-side].from.isColumn() {
				c[side] = anchor[1]
			}
		}
		clashes = append(clashes, c)
	}
	return clashes
}

// step counts a step, and reports whether the search goes on.
func (s *looseSearch) step() bool {
	s.steps++
	s.Context.Meter.Tick()
	return s.steps <= maxSteps && s.found == nil
}

// runClauses yields the answers of a call, whose vars are the arguments.
func (s *looseSearch) runClauses(p *rule.Predicate, args []sourced, yield func(state)) {
	for _, clause := range p.Clauses {
		if !s.step() {
			return
		}
		run := clauseRun{s, clause}
		if start, ok := run.match(state{vars: make([]sourced, len(clause.Names))}, clause.Head, args); ok {
			run.solve(clause.Body, start, func(end state) {
				end.vars = run.values(end, clause.Head)
				yield(end)
			})
		}
	}
}

// call is runClauses without repeated answers. It runs each call once in a round.
func (s *looseSearch) call(p *rule.Predicate, args []sourced, yield func(state)) {
	if s.tables[p] == nil {
		s.tables[p] = map[string]*callTable{}
	}
	key := state{vars: args}.key()
	table := s.tables[p][key]
	if table == nil {
		table = &callTable{seen: map[string]bool{}}
		s.tables[p][key] = table
	}
	next := 0
	yieldNew := func() {
		for next < len(table.answers) && s.step() {
			next++
			yield(table.answers[next-1])
		}
	}
	if table.round != s.round {
		table.round = s.round
		s.runClauses(p, args, func(answer state) {
			if id := answer.key(); !table.seen[id] {
				table.seen[id] = true
				table.answers = append(table.answers, answer)
				s.changed = true
				yieldNew()
			}
		})
	}
	yieldNew()
}

// key identifies the values of a state, and whether it has clashes or guesses.
func (st state) key() string {
	key := []byte{byte(min(len(st.clashes), 1))}
	if st.guessed {
		key[0] |= 2
	}
	for _, v := range st.vars {
		key = binary.AppendUvarint(key, uint64(v.word))
	}
	return string(key)
}

// clauseRun is a looseSearch inside one clause.
type clauseRun struct {
	*looseSearch
	clause *rule.Clause
}

func (r clauseRun) value(st state, t *rule.Term) sourced {
	switch {
	case t.IsVar():
		return st.vars[t.Var()]
	case t.IsStruct():
		return sourced{word: groundWord(r.Context.Pool, *t, st.vars)}
	}
	return sourced{t.Word, source{constant: atomicTerm(r.Context.Pool, t.Word), clause: r.clause, occurrence: t}}
}

func (r clauseRun) values(st state, terms []rule.Term) []sourced {
	values := make([]sourced, len(terms))
	for i := range terms {
		values[i] = r.value(st, &terms[i])
	}
	return values
}

// match unifies terms with values, and records the lookalikes that it takes to be equal.
func (r clauseRun) match(st state, terms []rule.Term, values []sourced) (_ state, ok bool) {
	st.vars = slices.Clone(st.vars)
	pool := r.Context.Pool
	for i, t := range terms {
		own, other := r.value(st, &terms[i]), values[i]
		switch {
		case t.IsStruct() && own.word == value.None:
			st.guessed = true
		case other.word == value.None:
		case own.word == other.word:
			if other.from.isColumn() && !own.from.isColumn() {
				st.anchors = addClashes(st.anchors, clash{own, other})
			}
		case own.word == value.None:
			st.vars[t.Var()] = other
		case lookAlike(atomicTerm(pool, own.word), atomicTerm(pool, other.word)):
			st.clashes = addClashes(st.clashes, clash{own, other})
		default:
			return st, false
		}
	}
	return st, true
}

// addClashes returns a new list, with one clash for each pair of sources.
func addClashes(clashes []clash, more ...clash) []clash {
	for _, c := range more {
		sameSources := func(old clash) bool {
			return old[0].from == c[0].from && old[1].from == c[1].from || old[0].from == c[1].from && old[1].from == c[0].from
		}
		if len(clashes) < maxSources && !slices.ContainsFunc(clashes, sameSources) {
			clashes = append(slices.Clip(clashes), c)
		}
	}
	return clashes
}
