package compile

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/ite"
)

// Query is a compiled question.
type Query struct {
	// Predicate takes the given variables, then the reported ones.
	Predicate *rule.Predicate
	// Vars names the reported variables, in order of first occurrence.
	Vars     []string
	Warnings []string
	// Portable says that it has no word that is local to the Pool it was compiled with.
	Portable bool

	unit *Unit
}

// Query compiles a goal over linked programs. given names the variables whose
// values come with the request.
func (u *Unit) Query(pool *value.Pool, m *meter.Meter, text string, given []string) (*Query, error) {
	read, err := syntax.Spender(func(size int) {
		pool.Hold(int64(termBytes * size))
		m.SpendHolding(size, pool.Bytes())
	}).ReadTerm(text)
	if err != nil {
		return nil, err
	}
	goal := Asked(read.Term)
	if culprit := notAGoal(goal); culprit != nil {
		return nil, fault.New(fault.Type, "the query has %s where a goal must be", syntax.Brief(culprit))
	}
	q := &Query{unit: u.inner(queryLevel), Vars: []string{}}
	var head []term.Term
	open := make(map[string]*term.Var, len(read.Vars))
	for _, v := range read.Vars {
		open[v.Name] = v
	}
	for _, name := range given {
		if open[name] == nil {
			return nil, fault.New(fault.BadRequest, "bindings has a value for %.80q, which is not a variable of the query", name)
		}
		head = append(head, open[name])
		delete(open, name)
	}
	for _, v := range read.Vars {
		if !strings.HasPrefix(v.Name, "_") && open[v.Name] != nil {
			head, q.Vars = append(head, v), append(q.Vars, v.Name)
		}
	}
	c := q.unit.compileClause(pool, m, sourceClause{head: head, body: goal, pos: read.Pos}, "")
	var bound rule.VarSet
	bound.AddAll(c.clause.Head[:len(given)]...)
	c.checkNegations(bound)
	for _, w := range slices.Concat(c.earlyNegations, c.hiddenLibraryCalls(map[*rule.Predicate]bool{})) {
		q.Warnings = append(q.Warnings, w.text)
	}
	q.Predicate, q.Portable = c.alone(), !c.hasLocals
	return q, nil
}

// Asked returns the goal of a query, which may start with ?-.
func Asked(query term.Term) term.Term {
	if args, ok := term.Match(query, "?-", 1); ok {
		return args[0]
	}
	return query
}

// alone finishes a clause that is a predicate by itself.
func (c *clauseCompiler) alone() *rule.Predicate {
	p := c.anonymous("query", c.clause.Head, c.clause.Body)
	c.finish()
	return p
}

// Run returns the Unit for the goals that one run of the query makes and calls.
func (q *Query) Run() *Unit { return q.unit.inner(runLevel) }

// Goal compiles a goal that a running query has made, as a predicate of params.
func (u *Unit) Goal(pool *value.Pool, m *meter.Meter, goal term.Term, params []term.Term) *rule.Predicate {
	return u.compileClause(pool, m, sourceClause{head: params, body: goal}, "").alone()
}

// IsReifiable reports whether if_/3 reifies a condition that a running query has made.
func (u *Unit) IsReifiable(pool *value.Pool, m *meter.Meter, condition term.Term) bool {
	c := u.compileClause(pool, m, sourceClause{body: condition}, "")
	return ite.IsReifiable(c.clause.Body, c)
}
