package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// compileClauses puts the stored facts first, so that no cut can hide them.
func (l *linker) compileClauses(d *definition) {
	// A shorter run of facts among rules is as quick without an index.
	const longRun = 8
	if d.Stored {
		d.Clauses = append(d.Clauses, lookupClause(d.Predicate, nil))
	}
	for rest := d.written; len(rest) > 0; {
		run := 0
		for run < len(rest) && isGroundFact(rest[run]) {
			run++
		}
		if run >= longRun || run == len(d.written) {
			d.Clauses = append(d.Clauses, lookupClause(d.Predicate, l.facts(d, rest[:run])))
		} else {
			run = max(run, 1)
			for _, written := range rest[:run] {
				c := l.unit.compileClause(l.pool, nil, written, d.Program)
				d.Clauses, d.clauses = append(d.Clauses, c.clause), append(d.clauses, c)
				if d.source == l.candidate {
					c.checkNegations(nil)
					l.compiled = append(l.compiled, c)
				}
			}
		}
		rest = rest[run:]
	}
}

func isGroundFact(c sourceClause) bool {
	return c.body == nil && len(c.head) > 0 && !slices.ContainsFunc(c.head, func(t term.Term) bool { return !term.Ground(t) })
}

func (l *linker) facts(d *definition, written []sourceClause) *rule.Facts {
	facts := &rule.Facts{Arity: d.Arity, Rows: make([]value.Word, 0, d.Arity*len(written))}
	for _, c := range written {
		l.unit.effort.spend(d.Arity)
		for _, arg := range c.head {
			facts.Rows = append(facts.Rows, l.pool.Intern(arg))
		}
	}
	if slices.ContainsFunc(facts.Rows, value.Word.Local) {
		l.local = d
	}
	return facts
}

// lookupClause returns a clause that finds its arguments among facts or, if that
// is nil, in the stored relation.
func lookupClause(p *rule.Predicate, facts *rule.Facts) *rule.Clause {
	c := &rule.Clause{}
	for range p.Arity {
		c.Head = append(c.Head, c.NewVar())
	}
	c.Body = &rule.Goal{Kind: rule.Lookup, Predicate: p, Facts: facts, Args: c.Head}
	return c
}

// compileJoins gives each lattice the predicate join(A, B, C) :- once(Join(A, B, C)).
func (l *linker) compileJoins(d *definition) {
	for i := range d.Modes {
		if d.Modes[i].Kind != rule.Lattice {
			continue
		}
		args := []term.Term{&term.Var{Name: "Old"}, &term.Var{Name: "New"}, &term.Var{Name: "Joined"}}
		body := term.New("once", term.New(d.table.modes[i].join, args...))
		c := l.unit.compileClause(l.pool, nil, sourceClause{name: d.Indicator, head: args, body: body, pos: d.table.pos}, d.Program)
		c.clause.Body = &rule.Goal{Kind: rule.Sealed, Goals: []*rule.Goal{c.clause.Body}, Source: term.Atom("lattice")}
		d.Modes[i].Join = c.anonymous("lattice", c.clause.Head, c.clause.Body)
		d.clauses = append(d.clauses, c)
	}
}
