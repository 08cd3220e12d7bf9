package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// expandNamedCalls rewrites the named calls in a predicate's clauses. A new program is refused
// if it misnames a column of a relation that has names. Any other call that fits no relation
// raises its error when it runs, since a later load may put it right.
func (l *linker) expandNamedCalls(def *definition) {
	for i := range def.written {
		clause := &def.written[i]
		if !clause.hasNamedCall {
			continue
		}
		x := expander{unit: l.unit, datalog: clause.datalog, strict: clause.program == l.candidate, spend: l.unit.budget.spend}
		clause.body = x.expand(clause.body)
		def.resolutions = append(def.resolutions, x.resolutions.String())
		for _, failed := range x.unresolved {
			if x.strict && l.unit.namedRelations(failed.call.Relation) != nil {
				fault.Abort(errorAt(failed.pos, fault.Existence, "%s", failed.problem))
			}
			if l.unit.unresolved == nil {
				l.unit.unresolved = map[term.Indicator]string{}
			}
			l.unit.unresolved[failed.standIn] = failed.problem
		}
	}
}

// ReadQuery parses a query. The Term of the result is its goal, with ordinary calls in place
// of any with named columns.
func (u *Unit) ReadQuery(pool *value.Pool, usage *meter.Meter, text string, datalog bool) (syntax.Clause, error) {
	spend := func(size int) {
		pool.AddBytes(int64(termBytes * size))
		usage.SpendHolding(size, pool.Bytes())
	}
	read, err := syntax.Spender(spend).ReadGoal(text)
	if err != nil {
		return read, err
	}
	if args, ok := term.Match(read.Term, "?-", 1); ok {
		read.Term = args[0]
	}
	if !read.HasNamedCall {
		return read, nil
	}
	x := expander{unit: u, datalog: datalog, strict: true, spend: spend}
	read.Term = x.expand(read.Term)
	if len(x.unresolved) > 0 {
		return read, errorAt(x.unresolved[0].pos, fault.Existence, "%s", x.unresolved[0].problem)
	}
	return read, nil
}

// Expanded returns a clause of a program as it was compiled, with ordinary calls in place of
// any with named columns.
func (u *Unit) Expanded(clause Written) Written {
	if clause.WithNames != nil {
		x := expander{unit: u, datalog: clause.datalog, spend: func(int) {}}
		clause.Body = x.expand(clause.Body)
	}
	return clause
}

// whyUnresolved returns the problem with the named call that a missing predicate stands in for,
// or "" if it stands in for none.
func (u *Unit) whyUnresolved(missing term.Indicator) string {
	for at := u; at != nil; at = at.outer {
		if problem := at.unresolved[missing]; problem != "" {
			return problem
		}
	}
	return ""
}

// checkNamedCalls returns an error if a clause has a named call anywhere but in a rule's body
// or a rule test.
func checkNamedCalls(read syntax.Clause) (err error) {
	if !read.HasNamedCall {
		return nil
	}
	outsideBody := read.Term
	if args, ok := term.Match(read.Term, ":-", 2); ok {
		outsideBody = args[0]
	}
	if args, ok := term.Match(read.Term, ":-", 1); ok {
		if parts, ok := term.Match(args[0], "forbid", 2); ok {
			outsideBody = parts[0]
		}
	}
	_, isDirective := term.Match(read.Term, ":-", 1)
	term.Walk(outsideBody, func(t term.Term) bool {
		if _, isTest := term.Match(t, "test", 3); isTest && isDirective {
			return false
		}
		if _, ok := syntax.AsNamedCall(t); ok && err == nil {
			err = errorAt(posOf(t), fault.Syntax, "%s names columns, which only a goal in a rule's body or a query can do; "+
				"give every argument in order, in parentheses", syntax.Brief(t))
		}
		return err == nil
	})
	return err
}

// withoutNames returns a body that has the constants of every rewriting of its named calls.
func withoutNames(body term.Term) term.Term {
	return term.Fold(body, func(leaf term.Term) term.Term { return leaf }, func(written *term.Compound, args []term.Term) term.Term {
		rebuilt := term.New(written.Name, slices.Clone(args)...)
		if call, ok := syntax.AsNamedCall(rebuilt); ok {
			// The variable keeps the term from being ground, so that each value is a constant by itself.
			return term.New(call.Relation, append(call.Values, standInFor(call).Name, &term.Var{})...)
		}
		return rebuilt
	})
}
