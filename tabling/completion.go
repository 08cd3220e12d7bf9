package tabling

import (
	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/wfs"
)

// atom is an answer that is conditional, or whose negation was delayed.
type atom struct {
	table  Table
	answer int32 // its number in the table, or -1 at width 0
	// local is one more than its number in the residual program being solved, else 0.
	local int32
	// floored says that a rule makes it undefined at the least.
	floored bool
}

// conditional is one derivation of a conditional answer: a rule of the residual program.
type conditional struct {
	head wfs.Atom
	body wfs.Delays
	next int32 // of the same table
}

func (s *Space) newAtom(t Table, answer int) wfs.Atom {
	s.atoms = grow.Append(s.atoms, atom{table: t, answer: int32(answer)})
	return wfs.Atom(len(s.atoms) - 1)
}

// soleAtom returns the atom of an incomplete table of width 0.
func (s *Space) soleAtom(t Table) wfs.Atom {
	if s.tables[t].answers == 0 {
		s.tables[t].answers = int32(s.newAtom(t, -1))
	}
	return wfs.Atom(s.tables[t].answers)
}

func (s *Space) addRule(t Table, head wfs.Atom, body wfs.Delays) {
	a := &s.atoms[head]
	if a.floored && body == body.WithUndefined() {
		return // it could not make the atom more than undefined
	}
	a.floored = a.floored || !body.Pending()
	s.rules = grow.Append(s.rules, conditional{head, body, s.tables[t].rules})
	s.tables[t].rules = int32(len(s.rules) - 1)
}

// completeEarly completes a table of width 0 at its first true answer.
func (s *Space) completeEarly(t Table) {
	s.standings[t] = standing{state: complete, truth: wfs.True}
	if len(s.components) > 0 {
		s.top().loose = true
	}
	s.release(t)
}

// completeRipe completes, one by one, the tables that wait for nothing. That
// settles most of a component in linear time, with no search.
func (s *Space) completeRipe() {
	for len(s.ripe) > 0 {
		t := [...]Table{s.ripe[len(s.ripe)-1]}
		s.ripe = s.ripe[:len(s.ripe)-1]
		s.complete(t[:])
		s.release(t[0])
	}
}

// complete completes tables that depend only on each other and on complete ones.
func (s *Space) complete(tables []Table) {
	if len(tables) > 1 || len(tables) == 1 && s.tables[tables[0]].rules != 0 {
		s.settle(tables)
	}
	for _, t := range tables {
		table := &s.tables[t]
		f := s.families[table.family]
		if f.hasComplete = true; s.standings[t].state == incomplete && f.Width > 0 && table.answers != 0 {
			s.seal(f, s.sets[table.answers])
		}
		s.standings[t].state = complete
	}
}

// settle gives the conditional answers of tables their well-founded truth values.
func (s *Space) settle(tables []Table) {
	s.heads = s.heads[:0]
	s.eachOpenRule(tables, func(r conditional) {
		if a := &s.atoms[r.head]; a.local == 0 {
			s.heads = grow.Append(s.heads, r.head)
			a.local = int32(len(s.heads))
		}
	})
	if len(s.heads) == 0 {
		return
	}
	s.residual.Reset(len(s.heads))
	s.eachOpenRule(tables, s.addToResidual)
	for i, truth := range s.residual.Solve(s.meter.Spend) {
		a := &s.atoms[s.heads[i]]
		a.local = 0
		if a.answer < 0 {
			s.standings[a.table].truth = truth
		} else {
			s.sets[s.tables[a.table].answers].SetStatus(int(a.answer), statusOf[truth])
		}
	}
}

var (
	statusOf = [...]answer.Status{wfs.False: answer.Dropped, wfs.Undefined: answer.Undefined, wfs.True: answer.True}
	truthOf  = [...]wfs.Truth{answer.Dropped: wfs.False, answer.Undefined: wfs.Undefined, answer.True: wfs.True}
)

// eachOpenRule visits the rules whose head has not been derived as true.
func (s *Space) eachOpenRule(tables []Table, visit func(conditional)) {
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

func (s *Space) truth(id wfs.Atom) wfs.Truth {
	a := &s.atoms[id]
	if a.answer < 0 {
		return s.standings[a.table].truth
	}
	return truthOf[s.sets[s.tables[a.table].answers].Status(int(a.answer))]
}

// addToResidual adds a rule, simplified by the literals whose truth is final:
// all but those about the heads being settled.
func (s *Space) addToResidual(r conditional) {
	undefined := r.body == r.body.WithUndefined()
	s.literals = s.literals[:0]
	for literal := range s.delays.All(r.body) {
		local, truth := wfs.Atom(s.atoms[literal.Atom()].local-1), s.truth(literal.Atom())
		renamed := wfs.Positive(local)
		if literal.Negated() {
			renamed, truth = wfs.Negative(local), wfs.True-truth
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
