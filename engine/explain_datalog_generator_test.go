package engine_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/naive"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

const datalogPreamble = ":- datalog.\n"

// shuffledDatalogHistory returns a random history whose programs and questions are Datalog, with
// the goals of every conjunction shuffled. Where no rule needs an input, some programs stay Prolog.
func shuffledDatalogHistory(seed uint64) history {
	// Datalog refuses the meta-predicates, so look for a seed of the same style that makes none.
	for g := newGenerator(seed); g.allDeclared && g.controlPercent > 0; g = newGenerator(seed) {
		seed += 1000 * uint64(len(styles))
	}
	h := randomHistory(seed, historyLength/2)
	random := rand.New(rand.NewPCG(seed, 1))
	mayMix := styles[seed%uint64(len(styles))].builtinPercent == 0
	for i, event := range h.events {
		switch e := event.(type) {
		case programChange:
			if !mayMix || e.name != "part1" {
				h.events[i] = e.asShuffledDatalog(random)
			}
		case question:
			e = e.withoutAggregate()
			e.goal = shuffled(random, naive.Atom{Name: "query", Args: e.vars}, e.goal)
			h.events[i] = e
		}
	}
	values := programChange{name: "values", preamble: datalogPreamble}
	for _, value := range h.universe {
		values.preamble += "value(" + string(value) + ").\n"
	}
	h.events = slices.Insert(h.events, 0, fmt.Stringer(values))
	h.setup++
	return h
}

func (p programChange) asShuffledDatalog(random *rand.Rand) programChange {
	p.preamble = datalogPreamble
	for i := range p.definitions {
		d := &p.definitions[i]
		d.directives = slices.DeleteFunc(d.directives, func(directive string) bool { return directive == "untabled" })
		for j, rule := range d.rules {
			if len(rule.Body) > 0 {
				d.rules[j].Body = naive.And{shuffled(random, rule.Head, rule.Body)}
			}
		}
	}
	return p
}

// shuffled returns a goal that the engine gets in a random order, and the naive evaluator as it was.
func shuffled(random *rand.Rand, head naive.Atom, goal naive.Goal) naive.Spelled {
	clause := mustRead(fmt.Sprintf("%s :- %s", head, goal)).Term
	_, body := headAndBody(clause)
	shuffleConjunction := func(c *term.Compound, args []term.Term) term.Term {
		whole := compound(c.Name, slices.Clone(args)...)
		goals := append(conjuncts(whole), inputGuards(c, clause)...)
		random.Shuffle(len(goals), func(i, j int) { goals[i], goals[j] = goals[j], goals[i] })
		whole = goals[0]
		for _, other := range goals[1:] {
			whole = compound(",", other, whole)
		}
		return whole
	}
	result := term.Fold(body, func(leaf term.Term) term.Term { return leaf }, shuffleConjunction)
	return naive.Spelled{Text: "(" + syntax.Quoted(result) + ")", Meaning: goal}
}

// inputGuards returns calls of value/1, which has every value, for some inputs of a conditional in a
// clause. Without an ordinary goal to bind them, Datalog would take them for outputs, since the
// else-branch can bind them too.
func inputGuards(goal, clause term.Term) (guards []term.Term) {
	condition, _, otherwise, ok := conditional(goal)
	if !ok {
		return nil
	}
	for _, v := range term.Vars(condition) {
		elseMayBind := occurrences(v, otherwise) > 0 || strings.Contains(syntax.Quoted(otherwise), "fail")
		if elseMayBind && occurrences(v, clause) > occurrences(v, goal) {
			guards = append(guards, compound("value", v))
		}
	}
	return guards
}

func occurrences(v *term.Var, in term.Term) (count int) {
	term.Walk(in, func(part term.Term) bool {
		if part == term.Term(v) {
			count++
		}
		return true
	})
	return count
}

// isShuffled reports whether the question must be asked as Datalog.
func (q question) isShuffled() bool {
	_, isSpelled := q.goal.(naive.Spelled)
	return isSpelled
}
