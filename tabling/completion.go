package tabling

import (
	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/wfs"
)

// atom is an answer whose truth is still open: it depends on delayed literals (it is
// conditional), or its negation was delayed. The rules that derive such answers form the
// residual program.
type atom struct {
	table  Table
	answer int32 // the answer's number in the table, or -1 if the table has width 0
	// local is the atom's number in Space.residual plus one while solveResidual is deciding
	// the atom, and 0 at other times.
	local int32
	// atLeastUndefined is set once the atom has a rule with no pending literals, so that
	// the atom cannot turn out false.
	atLeastUndefined bool
}

// residualRule is one derivation of a conditional answer. Its body is the derivation's
// delay list.
type residualRule struct {
	head wfs.Atom
	body wfs.Delays
	next int32 // the next rule of the same table in Space.rules, or 0
}

func (s *Space) newAtom(t Table, answer int) wfs.Atom {
	s.atoms = grow.Append(s.atoms, atom{table: t, answer: int32(answer)})
	return wfs.Atom(len(s.atoms) - 1)
}

// emptyAnswerAtom returns the atom for the only possible answer of an incomplete table
// of width 0, creating it on first use.
func (s *Space) emptyAnswerAtom(t Table) wfs.Atom {
	if s.tables[t].answers == 0 {
		s.tables[t].answers = int32(s.newAtom(t, -1))
	}
	return wfs.Atom(s.tables[t].answers)
}

// addRule records that head, an answer of t, holds if the delayed literals in body do.
func (s *Space) addRule(t Table, head wfs.Atom, body wfs.Delays) {
	a := &s.atoms[head]
	if a.atLeastUndefined && body == body.WithUndefined() {
		return // the rule could only make the atom undefined, which it already is
	}
	a.atLeastUndefined = a.atLeastUndefined || !body.Pending()
	s.rules = grow.Append(s.rules, residualRule{head, body, s.tables[t].rules})
	s.tables[t].rules = int32(len(s.rules) - 1)
}

// completeEarly completes a table of width 0, which has only a truth value, at its first
// true answer, since no further derivation can change the result. This is the early
// completion of Sagonas and Swift (1998); see the package comment.
func (s *Space) completeEarly(t Table) {
	s.statuses[t] = status{state: complete, truth: wfs.True}
	if len(s.components) > 0 {
		s.top().maybeDisconnected = true
	}
	s.release(t)
}

// drainCompletable completes, one at a time, the tables that have no pending work.
// Completing a table can make others completable, so this often finishes most of a
// component in linear time, without searching the dependency graph.
func (s *Space) drainCompletable() {
	for len(s.completable) > 0 {
		t := [...]Table{s.completable[len(s.completable)-1]}
		s.completable = s.completable[:len(s.completable)-1]
		s.complete(t[:])
		s.release(t[0])
	}
}

// complete marks tables as complete and gives their answers final truth values. The
// tables must depend only on each other and on complete tables.
func (s *Space) complete(tables []Table) {
	if len(tables) > 1 || len(tables) == 1 && s.tables[tables[0]].rules != 0 {
		s.solveResidual(tables)
	}
	for _, t := range tables {
		table := &s.tables[t]
		f := s.families[table.family]
		f.hasComplete = true
		if s.statuses[t].state == incomplete && f.Width > 0 && table.answers != 0 {
			s.seal(f, s.sets[table.answers])
		}
		s.statuses[t].state = complete
	}
}

// solveResidual gives the conditional answers of tables their well-founded truth
// values.
//
// SLG resolution simplifies conditional answers as soon as a delayed literal is
// decided. Here both simplification and answer completion wait until the tables
// complete, and package wfs does them together.
func (s *Space) solveResidual(tables []Table) {
	s.heads = s.heads[:0]
	s.eachUndecidedRule(tables, func(r residualRule) {
		if a := &s.atoms[r.head]; a.local == 0 {
			s.heads = grow.Append(s.heads, r.head)
			a.local = int32(len(s.heads))
		}
	})
	if len(s.heads) == 0 {
		return
	}
	s.residual.Reset(len(s.heads))
	s.eachUndecidedRule(tables, s.addToResidual)
	for i, truth := range s.residual.Solve(s.meter.Spend) {
		a := &s.atoms[s.heads[i]]
		a.local = 0
		if a.answer < 0 {
			s.statuses[a.table].truth = truth
		} else {
			s.sets[s.tables[a.table].answers].SetStatus(int(a.answer), statusOf[truth])
		}
	}
}

// statusOf and truthOf convert between truth values and the statuses of stored answers.
var (
	statusOf = [...]answer.Status{wfs.False: answer.Dropped, wfs.Undefined: answer.Undefined, wfs.True: answer.True}
	truthOf  = [...]wfs.Truth{answer.Dropped: wfs.False, answer.Undefined: wfs.Undefined, answer.True: wfs.True}
)

// eachUndecidedRule visits the residual rules of the incomplete tables among tables,
// except rules whose head has also been derived unconditionally.
func (s *Space) eachUndecidedRule(tables []Table, visit func(residualRule)) {
	for _, t := range tables {
		if s.Complete(t) {
			continue
		}
		for i := s.tables[t].rules; i != 0; i = s.rules[i].next {
			if s.truth(s.rules[i].head) != wfs.True {
				visit(s.rules[i])
			}
		}
	}
}

// truth returns the current truth value of an atom.
func (s *Space) truth(id wfs.Atom) wfs.Truth {
	a := &s.atoms[id]
	if a.answer < 0 {
		return s.statuses[a.table].truth
	}
	return truthOf[s.sets[s.tables[a.table].answers].Status(int(a.answer))]
}

// addToResidual adds a rule to s.residual. Literals about the atoms being solved are
// renumbered. Every other literal has its final truth value, and is simplified away.
func (s *Space) addToResidual(r residualRule) {
	undefined := r.body == r.body.WithUndefined()
	s.literals = s.literals[:0]
	for literal := range s.delays.All(r.body) {
		local := wfs.Atom(s.atoms[literal.Atom()].local - 1)
		truth := s.truth(literal.Atom())
		renamed := wfs.Positive(local)
		if literal.Negated() {
			renamed = wfs.Negative(local)
			truth = wfs.True - truth
		}
		switch {
		case local >= 0:
			s.literals = append(s.literals, renamed)
		case truth == wfs.False:
			return
		case truth == wfs.Undefined:
			undefined = true
		}
	}
	s.residual.AddRule(wfs.Atom(s.atoms[r.head].local-1), s.literals, undefined)
}
