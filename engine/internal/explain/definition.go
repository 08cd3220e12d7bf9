package explain

import (
	"math"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// written is the source of a predicate. It is shared between queries.
type written struct {
	// lines has the ground facts by the key of their arguments, and clauses the rest. With a cut,
	// the order counts, so the facts are among the clauses.
	lines      map[string]int
	longestKey int
	clauses    []compile.Written
	cuts       bool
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
			continue
		}
		_, args, _ := term.Callable(source.Head)
		row := make([]value.Word, len(args))
		for i, arg := range args {
			row[i] = e.Pool.Intern(arg)
		}
		if key, _ := e.Pool.AppendKey(nil, row, math.MaxInt); w.lines[string(key)] == 0 {
			w.lines[string(key)], w.longestKey = source.Line, max(w.longestKey, len(key))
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
	_, row := e.callable(goal)
	if d := e.definition(p); len(d.lines) > 0 {
		if key, ok := e.Pool.AppendKey(nil, row, d.longestKey); ok && d.lines[string(key)] > 0 {
			return origin{line: d.lines[string(key)]}, true
		}
	}
	if !p.Stored {
		return origin{}, false
	}
	if e.context.IsAssumed(p.Indicator, row) {
		return origin{note: "assumed"}, true
	}
	return origin{note: "stored"}, e.context.IsStored(p.Indicator, row)
}
