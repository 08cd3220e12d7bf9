package explain

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// written is the source of a predicate. It is shared between queries.
type written struct {
	// lines has the ground facts by their text, and clauses the rest. With a cut,
	// the order counts, so the facts are among the clauses.
	lines   map[string]int
	clauses []compile.Written
	cuts    bool
}

type writtenKey struct{}

// definition is a predicate in the words of one query.
type definition struct {
	*written
	ready []*clause
}

type clause struct {
	compile.Written
	program string
	number  int
	// vars has the variables by the numbers that they have in head and body, which are frozen.
	vars       []*term.Var
	head, body value.Word
	text       string
}

func (e *Explainer) definition(p *rule.Predicate) *definition {
	d := e.definitions[p]
	if d == nil {
		d = &definition{written: rule.Memo(p, writtenKey{}, func() *written { return e.read(p) })}
		for i, source := range d.clauses {
			d.ready = append(d.ready, e.newClause(source, p.Program, i))
		}
		e.definitions[p] = d
	}
	return d
}

func (e *Explainer) read(p *rule.Predicate) *written {
	w := &written{lines: map[string]int{}}
	if p.Written == 0 {
		return w
	}
	w.cuts = slices.ContainsFunc(p.Clauses, func(c *rule.Clause) bool { return c.Body.Cuts() })
	for _, source := range e.program(p.Program)[p.Indicator] {
		e.Meter.Tick()
		if w.cuts || source.Body != nil || !term.Ground(source.Head) {
			w.clauses = append(w.clauses, source)
		} else if text := syntax.Quoted(source.Head); w.lines[text] == 0 {
			w.lines[text] = source.Line
		}
	}
	return w
}

func (e *Explainer) program(name string) map[term.Indicator][]compile.Written {
	if e.programs[name] == nil {
		source, err := e.request.Program(name)
		if err != nil {
			fault.Abort(err)
		}
		e.programs[name] = map[term.Indicator][]compile.Written{}
		for predicate, c := range source.Written() {
			e.programs[name][predicate] = append(e.programs[name][predicate], c)
		}
	}
	return e.programs[name]
}

func (e *Explainer) newClause(source compile.Written, program string, number int) *clause {
	body := source.Body
	if body == nil {
		body = term.Atom("true")
	}
	whole := term.New(":-", source.Head, body)
	c := &clause{Written: source, program: program, number: number, vars: term.Vars(whole)}
	e.tentatively(func() {
		_, parts := e.Pool.Parts(e.snapshot(e.Import(whole)))
		c.head, c.body = parts[0], parts[1]
	})
	return c
}

// onlyFacts reports whether a predicate has nothing but ground facts.
func onlyFacts(p *rule.Predicate) bool {
	return p.Modes == nil && !slices.ContainsFunc(p.Clauses, func(c *rule.Clause) bool {
		return c.Body.Kind != rule.Lookup || c.Body.Predicate != p
	})
}

// origin is where a fact comes from: the line of a program, or else what the note says.
type origin struct {
	line int
	note string
}

// fact looks for a frozen goal among the ground facts of its predicate.
func (e *Explainer) fact(p *rule.Predicate, goal value.Word) (_ origin, found bool) {
	if goal.Open() {
		return origin{}, false
	}
	if lines := e.definition(p).lines; len(lines) > 0 {
		if line := lines[syntax.Quoted(e.Term(goal))]; line > 0 {
			return origin{line: line}, true
		}
	}
	if !p.Stored {
		return origin{}, false
	}
	_, row := e.callable(goal)
	if e.IsAssumed(p.Indicator, row) {
		return origin{note: "assumed"}, true
	}
	return origin{note: "stored"}, e.IsStored(p.Indicator, row)
}
