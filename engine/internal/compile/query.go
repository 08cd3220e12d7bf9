package compile

import (
	"maps"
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

// Query is a compiled query.
type Query struct {
	// Predicate has the query as its body. Its arguments are the variables whose values
	// come with the request, followed by the variables in Vars.
	Predicate *rule.Predicate
	// Vars names the reported variables, in order of first occurrence.
	Vars     []string
	Warnings []string
	// Portable says that the code has no word that is local to the Pool that compiled it,
	// so it can be cached and run with another Pool.
	Portable bool
	// Basis is what the answers depend on, apart from goals that are called through call/N.
	// CallsUnknown says that there may be such goals.
	Basis        *rule.Basis
	CallsUnknown bool
	// Order is set only by OrderedQuery.
	Order Order

	unit *Unit
}

// Query compiles a goal over linked programs. given names the variables whose
// values come with the request.
func (u *Unit) Query(pool *value.Pool, usage *meter.Meter, text string, given []string, datalog bool) (*Query, error) {
	clause, reported, err := u.queryClause(pool, usage, text, given, datalog)
	if err != nil {
		return nil, err
	}
	return u.compileQuery(pool, usage, clause, len(given), reported)
}

// queryClause reads a goal as a clause whose head has the given variables and then the reported ones.
func (u *Unit) queryClause(pool *value.Pool, usage *meter.Meter, text string, given []string, datalog bool) (sourceClause, []string, error) {
	read, err := u.ReadQuery(pool, usage, text, datalog)
	if err != nil {
		return sourceClause{}, nil, err
	}
	goal := read.Term
	reported := []string{}
	var head []term.Term
	unbound := make(map[string]*term.Var, len(read.Vars))
	for _, variable := range read.Vars {
		unbound[variable.Name] = variable
	}
	for _, name := range given {
		if unbound[name] == nil {
			return sourceClause{}, nil, fault.New(fault.BadRequest, "bindings has a value for %.80q, which is not a variable of the query", name)
		}
		head = append(head, unbound[name])
		delete(unbound, name)
	}
	if datalog {
		goal = u.localizeAggregates(goal, term.Vars(term.List(head...)))
		remaining := countVars(goal)
		maps.DeleteFunc(unbound, func(_ string, variable *term.Var) bool { return remaining[variable] == 0 })
	}
	for _, variable := range read.Vars {
		if !strings.HasPrefix(variable.Name, "_") && unbound[variable.Name] != nil {
			head = append(head, variable)
			reported = append(reported, variable.Name)
		}
	}
	return sourceClause{head: head, body: goal, pos: read.Pos, datalog: datalog}, reported, nil
}

// Rule compiles a goal as the body of a rule whose head has the inputs and then the outputs. The
// inputs must be given ground values, and the Query reports the outputs, under no names.
func (u *Unit) Rule(pool *value.Pool, usage *meter.Meter, inputs, outputs []term.Term, body term.Term, datalog bool) (*Query, error) {
	clause := sourceClause{head: slices.Concat(inputs, outputs), body: body, datalog: datalog}
	return u.compileQuery(pool, usage, clause, len(inputs), make([]string, len(outputs)))
}

// compileQuery compiles a clause whose head has given inputs, followed by what reported names.
func (u *Unit) compileQuery(pool *value.Pool, usage *meter.Meter, clause sourceClause, given int, reported []string) (_ *Query, err error) {
	if culprit := findNonGoal(clause.body); culprit != nil {
		return nil, fault.New(fault.Type, "the query has %s where a goal must be", syntax.Brief(culprit))
	}
	query := &Query{unit: u.inner(queryLevel), Vars: reported}
	compiler := query.unit.compileClause(pool, usage, clause, "")
	query.Basis = conditionBasis(compiler.clause.Body)
	query.CallsUnknown = compiler.clause.Body.Reach()&rule.ReachesUnknown != 0
	query.Warnings = compiler.querySurprises(given)
	if clause.datalog {
		compiler.strict = true
		query.Predicate, err = compiler.finishDatalogQuery(given)
		query.Portable = !compiler.hasLocalWords
		for _, found := range compiler.warnings {
			query.Warnings = append(query.Warnings, found.text)
		}
		query.Warnings = append(query.Warnings, compiler.addReachedWarnings(nil)...)
		return query, err
	}
	var bound rule.VarSet
	bound.AddAll(compiler.clause.Head[:given]...)
	compiler.checkNegations(bound)
	for _, found := range slices.Concat(compiler.warnings, compiler.hiddenLibraryCalls(map[*rule.Predicate]bool{})) {
		query.Warnings = append(query.Warnings, found.text)
	}
	query.Predicate = compiler.finishAsPredicate()
	query.Warnings = append(query.Warnings, compiler.addReachedWarnings(nil)...)
	query.Portable = !compiler.hasLocalWords
	return query, nil
}

// finishAsPredicate finishes the clause, and returns an anonymous predicate with just that clause.
func (c *clauseCompiler) finishAsPredicate() *rule.Predicate {
	predicate := c.anonymous("query", c.clause.Head, c.clause.Body)
	c.finish(predicate)
	return predicate
}

// NewRunUnit returns a new Unit for the goals that one run of the query builds and calls.
func (q *Query) NewRunUnit() *Unit { return q.unit.inner(runLevel) }

// Goal compiles a goal that a running query has built, as a predicate whose arguments are params.
func (u *Unit) Goal(pool *value.Pool, usage *meter.Meter, goal term.Term, params []term.Term) *rule.Predicate {
	return u.compileClause(pool, usage, sourceClause{head: params, body: goal}, "").finishAsPredicate()
}

// IsReifiable reports whether if_/3 reifies a condition that a running query has made.
func (u *Unit) IsReifiable(pool *value.Pool, usage *meter.Meter, condition term.Term) bool {
	compiler := u.compileClause(pool, usage, sourceClause{body: condition}, "")
	return ite.IsReifiable(compiler.clause.Body, compiler)
}
