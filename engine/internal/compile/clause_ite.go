package compile

import (
	"strings"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// NewVar implements ite.Compiler.
func (c *clauseCompiler) NewVar() rule.Term {
	c.vars = append(c.vars, nil)
	return c.clause.NewVar()
}

// Atom implements ite.Compiler.
func (c *clauseCompiler) Atom(name string) rule.Term { return rule.Const(c.atomic(term.Atom(name))) }

// Builtin implements ite.Compiler.
func (c *clauseCompiler) Builtin(name term.Atom, args ...rule.Term) *rule.Goal {
	predicate := c.unit.library().predicates[term.Indicator{Name: name, Arity: len(args)}]
	return &rule.Goal{Kind: rule.Call, Predicate: predicate, Args: args}
}

// Closure implements ite.Compiler.
func (c *clauseCompiler) Closure(called *rule.Predicate) *rule.Predicate {
	if called.Origin != rule.Missing && !isLaterAddition(called) {
		return nil
	}
	return c.unit.Closure(called.Indicator)
}

// Defer implements ite.Compiler.
func (c *clauseCompiler) Defer(condition term.Term, truth rule.Term) *rule.Goal {
	if c.unit.level == runLevel {
		return nil
	}
	set := func(value string) rule.Term { return c.compound("=", []rule.Term{truth, c.Atom(value)}) }
	goal := c.compound("if_", []rule.Term{c.term(condition), set("true"), set("false")})
	return &rule.Goal{Kind: rule.Meta, Args: []rule.Term{goal}, Source: condition}
}

// Table implements ite.Compiler. The predicate is named by its text, so the
// same condition has the same tables wherever it is written.
func (c *clauseCompiler) Table(condition *rule.Goal, source term.Term, args []rule.Term) *rule.Predicate {
	vars := make([]term.Term, len(args))
	for i, arg := range args {
		vars[i] = c.vars[arg.Var()]
	}
	label := term.New("-", term.List(vars...), source)
	predicate := c.anonymous(term.Atom(syntax.Quoted(label)), args, condition)
	c.spend(len(predicate.Name))
	predicate.Tabled = true
	predicate.Label = label
	predicate.Reach = condition.Reach() | rule.ReachesTable
	predicate.Basis = conditionBasis(condition)
	c.spend(relationSteps * len(predicate.Basis.Relations))
	// In the library and in goals built at run time, an argument can be a lifted goal, whose
	// number means nothing to another query. Those tables must stay out of the cache.
	predicate.Shared = c.unit.level == programLevel || c.unit.level == queryLevel
	// So must one whose text does not say which of its _ are omitted columns.
	predicate.Shared = predicate.Shared && !strings.Contains(string(predicate.Name), Omitted)
	return predicate
}
