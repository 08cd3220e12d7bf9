package engine_test

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/engine/internal/naive"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// A model is all that the checker of explanations knows: the programs as text, the
// facts, and the atoms that the naive evaluator finds true or undefined.
type model struct {
	clauses map[string][]writtenClause // by functor
	atoms   map[string][]modelAtom     // by functor; a meta-predicate has no entry
	facts   map[string]string          // "stored" or "assumed", by shape
}

type writtenClause struct {
	source engine.Source
	syntax.Clause
}

type modelAtom struct {
	term      term.Term
	undefined bool
}

func mustRead(text string) syntax.Clause {
	clause, err := syntax.ReadTerm(text)
	if err != nil {
		panic(fmt.Sprintf("%q does not read back: %v", text, err))
	}
	return clause
}

// newModel reports false if the program is too large for the naive evaluator.
func newModel(programs map[string]programChange, w *world, universe []naive.Term) (*model, bool) {
	m := &model{clauses: map[string][]writtenClause{}, atoms: map[string][]modelAtom{}, facts: map[string]string{}}
	for text := range w.facts {
		m.facts[shape(mustRead(text).Term)] = "stored"
	}
	for name, program := range programs {
		for clause, err := range syntax.Clauses(program.String()) {
			if err != nil {
				panic(err) // The engine has loaded it.
			}
			head, _ := headAndBody(clause.Term)
			functor, _ := functorOf(head)
			m.clauses[functor] = append(m.clauses[functor], writtenClause{engine.Source{Program: name, Line: int(clause.Pos.Line)}, clause})
		}
		for _, d := range program.definitions {
			_, indicator := functorOf(mustRead(d.indicator).Term)
			atom := naive.Atom{Name: string(indicator[0].(term.Atom))}
			for i := range indicator[1].(term.Int) {
				atom.Args = append(atom.Args, naive.Term(fmt.Sprint("V", i)))
			}
			answers, ok := naive.Ask(w.rules(), universe, atom, atom.Args)
			if !ok {
				return nil, false
			}
			m.atoms[d.indicator] = []modelAtom{}
			for _, a := range answers {
				instance := mustRead(naive.Atom{Name: atom.Name, Args: a.Values}.String()).Term
				m.atoms[d.indicator] = append(m.atoms[d.indicator], modelAtom{instance, a.Undefined})
			}
		}
	}
	return m, true
}

// A solution of a goal is true if it has no delays, which are the undefined literals that it used.
type solution struct {
	*substitution
	delays []term.Term
}

func (s solution) delaying(literal term.Term) solution {
	return solution{s.substitution, append(slices.Clip(s.delays), s.apply(literal))}
}

func (m *model) truth(goal term.Term) engine.Truth {
	best := engine.False
	for _, s := range m.solve(goal, solution{}) {
		if best = truthOf(len(s.delays) > 0); best == engine.True {
			break
		}
	}
	return best
}

// solve returns every way to extend a solution by a goal.
func (m *model) solve(goal term.Term, s solution) (all []solution) {
	goal = called(s.apply(goal))
	if condition, then, otherwise, ok := conditional(goal); ok {
		return append(m.solve(compound(",", condition, then), s), m.solve(compound(",", compound(`\+`, condition), otherwise), s)...)
	}
	if inner, ok := negated(goal); ok {
		return map[engine.Truth][]solution{engine.False: {s}, engine.Undefined: {s.delaying(goal)}}[m.truth(inner)]
	}
	functor, args := functorOf(goal)
	switch {
	case functor == ",/2":
		for _, first := range m.solve(args[0], s) {
			all = append(all, m.solve(args[1], first)...)
		}
	case functor == ";/2":
		return append(m.solve(args[0], s), m.solve(args[1], s)...)
	case functor == "undefined/0":
		return []solution{s.delaying(goal)}
	case m.defines(functor):
		for _, atom := range m.instances(goal) {
			if next, ok := s.unify(goal, atom.term); ok && atom.undefined {
				all = append(all, solution{next, s.delays}.delaying(goal))
			} else if ok {
				all = append(all, solution{next, s.delays})
			}
		}
	default:
		if next, ok := compute(functor, args, s.substitution); ok {
			return []solution{{next, s.delays}}
		}
	}
	return all
}

func (m *model) defines(functor string) bool {
	return m.atoms[functor] != nil || m.clauses[functor] != nil
}

// instances returns atoms that are not false, among them all that match a goal.
func (m *model) instances(goal term.Term) []modelAtom {
	functor, _ := functorOf(goal)
	atoms, known := m.atoms[functor]
	if !known {
		for _, s := range m.unfold(goal) {
			atoms = append(atoms, modelAtom{s.apply(goal), len(s.delays) > 0})
		}
	}
	return atoms
}

// unfold solves a goal by each of its clauses.
func (m *model) unfold(goal term.Term) (all []solution) {
	functor, _ := functorOf(goal)
	for _, clause := range m.clauses[functor] {
		head, body := headAndBody(mustRead(syntax.Quoted(clause.Term)).Term) // with new variables
		if s, ok := (*substitution)(nil).unify(goal, head); ok {
			all = append(all, m.solve(body, solution{substitution: s})...)
		}
	}
	return all
}

// compute runs the built-ins that random programs use.
func compute(functor string, args []term.Term, s *substitution) (*substitution, bool) {
	switch functor {
	case "true/0", "fail/0":
		return s, functor == "true/0"
	case "=/2":
		return s.unify(args[0], args[1])
	case "==/2", `\==/2`, `\=/2`:
		return s, (shape(args[0]) == shape(args[1])) == (functor == "==/2")
	case "is/2":
		return s.unify(args[0], evaluate(args[1]))
	}
	x, y := evaluate(args[0]), evaluate(args[1])
	holds, known := map[string]bool{"</2": x < y, "=</2": x <= y, ">/2": x > y, ">=/2": x >= y, "=:=/2": x == y, `=\=/2`: x != y}[functor]
	if !known {
		panic(functor + " is not in the program")
	}
	return s, holds
}

func evaluate(expression term.Term) term.Int {
	name, args, ok := term.Callable(expression)
	if !ok {
		return expression.(term.Int)
	}
	x, y := evaluate(args[0]), evaluate(args[1])
	if name == "mod" {
		return (x%y + y) % y
	}
	return map[term.Atom]term.Int{"+": x + y, "-": x - y, "*": x * y}[name]
}
