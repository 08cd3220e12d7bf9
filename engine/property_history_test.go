package engine_test

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/engine/internal/naive"
)

// A history is a series of events on an empty database. Each is a change or a question.
type history struct {
	universe []naive.Term
	events   []fmt.Stringer
	setup    int // events that load the programs for the first time
}

func (h history) String() string {
	var text strings.Builder
	for _, event := range h.events {
		fmt.Fprintln(&text, event)
	}
	return text.String()
}

// A world is the oracle's copy of the database.
type world struct {
	programs map[string][]naive.Rule
	facts    map[string]naive.Rule
}

func newWorld() *world {
	return &world{programs: map[string][]naive.Rule{}, facts: map[string]naive.Rule{}}
}

func (w *world) rules() []naive.Rule {
	var rules []naive.Rule
	for _, key := range slices.Sorted(maps.Keys(w.facts)) {
		rules = append(rules, w.facts[key])
	}
	for _, name := range slices.Sorted(maps.Keys(w.programs)) {
		rules = append(rules, w.programs[name]...)
	}
	return rules
}

type change interface {
	fmt.Stringer
	commit(ctx context.Context, db *engine.DB) (revision uint64, err error)
	mirror(w *world)
}

type programChange struct {
	name, preamble string
	definitions    []definition
}

func (p programChange) String() string {
	text := "% program " + p.name + "\n" + p.preamble
	for _, d := range p.definitions {
		text += d.String()
	}
	return text
}

func (p programChange) commit(ctx context.Context, db *engine.DB) (uint64, error) {
	result, err := db.PutProgram(ctx, p.name, p.String())
	return result.Revision, err
}

func (p programChange) mirror(w *world) {
	w.programs[p.name] = nil
	for _, d := range p.definitions {
		w.programs[p.name] = append(w.programs[p.name], d.rules...)
	}
}

type storedFact struct {
	relation string
	row      []any
}

func (f storedFact) atom() naive.Atom { return naive.Atom{Name: f.relation, Args: termsOf(f.row)} }
func (f storedFact) String() string   { return f.atom().String() }

func termsOf(values []any) []naive.Term {
	terms := make([]naive.Term, len(values))
	for i, value := range values {
		terms[i] = naive.Term(sourceOf(value))
	}
	return terms
}

type factChange struct{ deleted, inserted []storedFact }

func (c factChange) String() string {
	return fmt.Sprintf("%% delete %v, insert %v", c.deleted, c.inserted)
}

func (c factChange) commit(ctx context.Context, db *engine.DB) (uint64, error) {
	byRelation := func(facts []storedFact) map[string][][]any {
		rows := map[string][][]any{}
		for _, f := range facts {
			rows[f.relation] = append(rows[f.relation], f.row)
		}
		return rows
	}
	result, err := db.Write(ctx, engine.Transaction{Delete: byRelation(c.deleted), Insert: byRelation(c.inserted)})
	return result.Revision, err
}

func (c factChange) mirror(w *world) {
	for _, f := range c.deleted {
		delete(w.facts, f.String())
	}
	for _, f := range c.inserted {
		w.facts[f.String()] = naive.Rule{Head: f.atom()}
	}
}

func randomHistory(seed uint64, length int) history {
	g := newGenerator(seed)
	h := history{universe: termsOf(g.universe)}
	if g.allDeclared && g.controlPercent > 0 {
		h.events = append(h.events, programChange{name: "meta", preamble: metaPredicates})
	}
	for _, program := range g.Perm(g.programs) {
		h.events = append(h.events, g.programChange(program))
	}
	h.setup = len(h.events)
	written := g.facts(1 + 2*g.maxArity*g.integers)
	h.events = append(h.events, factChange{inserted: written})

	var asked []question
	for range length {
		switch {
		case g.chance(6):
			h.events = append(h.events, g.programChange(g.IntN(g.programs)))
		case g.chance(18):
			c := factChange{inserted: g.facts(g.IntN(3))}
			for len(c.deleted)+len(c.inserted) == 0 || g.chance(50) {
				c.deleted = append(c.deleted, pick(g, written...))
			}
			h.events, written = append(h.events, c), slices.Concat(written, c.inserted)
		case len(asked) > 0 && g.chance(20):
			h.events = append(h.events, pick(g, asked...))
		default:
			q := g.question()
			h.events, asked = append(h.events, q), append(asked, q)
		}
	}
	return h
}

func (g *generator) programChange(program int) programChange {
	c := programChange{name: fmt.Sprint("part", program)}
	for _, p := range g.all {
		if p.program == program {
			c.definitions = append(c.definitions, g.definition(p))
		}
	}
	return c
}

func (g *generator) facts(count int) []storedFact {
	facts := make([]storedFact, count)
	for i := range facts {
		p := g.callee()
		for p.kind != baseRelation && g.chance(90) {
			p = g.callee()
		}
		facts[i] = storedFact{p.name, []any{}}
		for _, c := range p.columns {
			facts[i].row = append(facts[i].row, g.value(c.integer))
		}
	}
	return facts
}
