package engine_test

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/engine/internal/naive"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// A model is all that the checker of explanations knows: the programs as text, the
// facts, and the atoms that the naive evaluator finds true or undefined.
type model struct {
	clauses map[string][]writtenClause // by functor
	atoms   map[string][]modelAtom     // by functor; a meta-predicate has no entry, and is solved by its clauses
	facts   map[string]string          // "stored" or "assumed", by the text of the fact
	// datalog says that the goals of a conjunction may be in any order. Their variables range over universe.
	datalog  bool
	universe []term.Term
}

type writtenClause struct {
	source engine.Source
	syntax.Clause
}

// A modelAtom is a ground atom that is true or undefined in the well-founded model.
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

// newModel evaluates the programs over the facts of a world.
// It reports false if the program is too large for the naive evaluator.
func newModel(programs map[string]programChange, w *world, universe []naive.Term) (*model, bool) {
	result := &model{clauses: map[string][]writtenClause{}, atoms: map[string][]modelAtom{}, facts: map[string]string{}}
	for text := range w.facts {
		result.facts[variantKey(mustRead(text).Term)] = "stored"
	}
	for _, value := range universe {
		result.universe = append(result.universe, mustRead(string(value)).Term)
	}
	for name, program := range programs {
		result.datalog = result.datalog || strings.HasPrefix(program.preamble, datalogPreamble)
		for clause, err := range syntax.Clauses(program.String()) {
			if err != nil {
				panic(err) // The engine has loaded it.
			}
			head, _ := headAndBody(clause.Term)
			functor, _ := functorOf(head)
			result.clauses[functor] = append(result.clauses[functor], writtenClause{engine.Source{Program: name, Line: int(clause.Pos.Line)}, clause})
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
			result.atoms[d.indicator] = []modelAtom{}
			for _, a := range answers {
				instance := mustRead(naive.Atom{Name: atom.Name, Args: a.Values}.String()).Term
				result.atoms[d.indicator] = append(result.atoms[d.indicator], modelAtom{instance, a.Undefined})
			}
		}
	}
	return result, true
}

// A solution of a goal is true if it has no delays, which are the undefined literals that it used.
type solution struct {
	*substitution
	delays []term.Term
}

// delaying returns a copy of the solution with one more undefined literal.
func (s solution) delaying(literal term.Term) solution {
	return solution{s.substitution, append(slices.Clip(s.delays), s.apply(literal))}
}

// truth returns the truth of the best solution of a goal.
func (m *model) truth(goal term.Term) engine.Truth {
	best := engine.False
	for _, s := range m.solve(goal, solution{}) {
		best = truthOf(len(s.delays) > 0)
		if best == engine.True {
			break
		}
	}
	return best
}

// solve returns every way to extend a solution by a goal.
func (m *model) solve(goal term.Term, partial solution) (all []solution) {
	goal = unwrapCall(partial.apply(goal))
	if condition, then, otherwise, ok := conditional(goal); ok {
		thenBranch := compound(",", condition, then)
		elseBranch := compound(",", compound(`\+`, condition), otherwise)
		return append(m.solve(thenBranch, partial), m.solve(elseBranch, partial)...)
	}
	if inner, ok := negated(goal); ok {
		switch m.truth(inner) {
		case engine.False:
			return []solution{partial}
		case engine.Undefined:
			return []solution{partial.delaying(goal)}
		}
		return nil
	}
	functor, args := functorOf(goal)
	switch {
	case functor == ",/2" && m.datalog:
		return m.solveInAnyOrder(conjuncts(goal), partial)
	case functor == ",/2":
		for _, first := range m.solve(args[0], partial) {
			all = append(all, m.solve(args[1], first)...)
		}
	case functor == ";/2":
		return append(m.solve(args[0], partial), m.solve(args[1], partial)...)
	case functor == "undefined/0":
		return []solution{partial.delaying(goal)}
	case m.defines(functor):
		for _, atom := range m.instances(goal) {
			if next, ok := partial.unify(goal, atom.term); ok && atom.undefined {
				all = append(all, solution{next, partial.delays}.delaying(goal))
			} else if ok {
				all = append(all, solution{next, partial.delays})
			}
		}
	case m.datalog && calculatesWithNonInteger(functor, args):
		return nil // Another goal of the random rule rejects this value.
	default:
		if next, ok := runBuiltin(functor, args, partial.substitution); ok {
			return []solution{{next, partial.delays}}
		}
	}
	return all
}

func (m *model) defines(functor string) bool {
	return m.atoms[functor] != nil || m.clauses[functor] != nil
}

// instances returns the true and undefined atoms that match a goal, and possibly others of its predicate.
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
		head, body := headAndBody(mustRead(syntax.Quoted(clause.Term)).Term) // Reading it again gives fresh variables.
		if s, ok := (*substitution)(nil).unify(goal, head); ok {
			all = append(all, m.solve(body, solution{substitution: s})...)
		}
	}
	return all
}

// runBuiltin runs the built-ins that random programs use.
func runBuiltin(functor string, args []term.Term, bindings *substitution) (*substitution, bool) {
	switch functor {
	case "true/0", "fail/0":
		return bindings, functor == "true/0"
	case "=/2":
		return bindings.unify(args[0], args[1])
	case "==/2", `\==/2`, `\=/2`:
		return bindings, (variantKey(args[0]) == variantKey(args[1])) == (functor == "==/2")
	case "is/2":
		return bindings.unify(args[0], evaluateArithmetic(args[1]))
	}
	x, y := evaluateArithmetic(args[0]), evaluateArithmetic(args[1])
	holds, known := map[string]bool{"</2": x < y, "=</2": x <= y, ">/2": x > y, ">=/2": x >= y, "=:=/2": x == y, `=\=/2`: x != y}[functor]
	if !known {
		panic(functor + " is not in the program")
	}
	return bindings, holds
}

func evaluateArithmetic(expression term.Term) term.Int {
	name, args, ok := term.Callable(expression)
	if !ok {
		return expression.(term.Int)
	}
	x, y := evaluateArithmetic(args[0]), evaluateArithmetic(args[1])
	if name == "mod" {
		return (x%y + y) % y
	}
	return map[term.Atom]term.Int{"+": x + y, "-": x - y, "*": x * y}[name]
}
