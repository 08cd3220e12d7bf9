package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// clauseCompiler compiles one clause. It is the ite.Compiler for it.
type clauseCompiler struct {
	unit   *Unit
	pool   *value.Pool
	meter  *meter.Meter // nil for a program, whose code all queries wait for
	clause *rule.Clause
	source sourceClause

	vars        []*term.Var // by number; nil for those that the source does not have
	numbers     map[*term.Var]int
	occurrences map[*term.Var]int
	// parts are the anonymous predicates made from this clause. They
	// share its variables.
	parts []*rule.Predicate

	earlyNegations []warning
	hasLocals      bool
	depth          int // of the goal being compiled
}

// compileClause leaves the conditions to be lowered by finish.
func (u *Unit) compileClause(pool *value.Pool, m *meter.Meter, source sourceClause, program string) *clauseCompiler {
	c := &clauseCompiler{
		unit: u, pool: pool, meter: m, source: source, numbers: map[*term.Var]int{},
		clause: &rule.Clause{Place: rule.Place{Rule: source.name, Program: program, Line: int(source.pos.Line)}},
	}
	c.occurrences = countVars(append(slices.Clone(source.head), source.body)...)
	c.clause.Head = c.terms(source.head)
	c.clause.Body = rule.Sequence()
	if source.body != nil {
		c.clause.Body = c.goal(source.body)
	}
	return c
}

func countVars(terms ...term.Term) map[*term.Var]int {
	counts := map[*term.Var]int{}
	for _, t := range terms {
		term.Walk(t, func(t term.Term) bool {
			if v, ok := t.(*term.Var); ok {
				counts[v]++
			}
			return true
		})
	}
	return counts
}

func (c *clauseCompiler) terms(terms []term.Term) []rule.Term {
	compiled := make([]rule.Term, len(terms))
	for i, t := range terms {
		compiled[i] = c.term(t)
	}
	return compiled
}

func (c *clauseCompiler) term(t term.Term) rule.Term {
	return term.Fold(t, c.leaf, func(compound *term.Compound, args []rule.Term) rule.Term {
		c.weigh(compound)
		return c.compound(compound.Name, slices.Clone(args))
	})
}

func (c *clauseCompiler) leaf(t term.Term) rule.Term {
	c.weigh(t)
	v, ok := t.(*term.Var)
	if !ok {
		return rule.Const(c.atomic(t))
	}
	if _, known := c.numbers[v]; !known {
		n := c.NewVar().Var()
		c.numbers[v], c.vars[n], c.clause.Names[n] = n, v, v.Name
	}
	return rule.Var(c.numbers[v])
}

func (c *clauseCompiler) atomic(t term.Term) value.Word {
	w := c.pool.Atomic(t)
	c.hasLocals = c.hasLocals || w.Local()
	return w
}

// compound makes a ground compound a constant if the dictionary has it. The
// clause may outlive the Pool, and with it a local word.
func (c *clauseCompiler) compound(name term.Atom, args []rule.Term) rule.Term {
	f := value.NewFunctor(c.atomic(name), len(args))
	words := make([]value.Word, 0, 4)
	for _, arg := range args {
		if arg.IsVar() || arg.IsStruct() {
			return rule.Struct(f, args)
		}
		words = append(words, arg.Word)
	}
	if w := c.pool.Compound(f, words); !w.Local() {
		return rule.Const(w)
	}
	return rule.Struct(f, args)
}

// shared returns the variables of a part of the clause that occur outside it too.
func (c *clauseCompiler) shared(part term.Term) []rule.Term {
	var vars []*term.Var
	inside := map[*term.Var]int{}
	term.Walk(part, func(t term.Term) bool {
		c.spend(1)
		if v, ok := t.(*term.Var); ok {
			if inside[v]++; inside[v] == 1 {
				vars = append(vars, v)
			}
		}
		return true
	})
	var shared []rule.Term
	for _, v := range vars {
		if c.occurrences[v] > inside[v] {
			shared = append(shared, c.leaf(v))
		}
	}
	return shared
}

// anonymous returns a predicate of args with a part of this clause as its body.
func (c *clauseCompiler) anonymous(name term.Atom, args []rule.Term, body *rule.Goal) *rule.Predicate {
	p := &rule.Predicate{
		Indicator: term.Indicator{Name: name, Arity: len(args)}, Origin: rule.Anonymous,
		Clauses: []*rule.Clause{{Head: args, Body: body, Place: c.clause.Place}},
	}
	c.parts = append(c.parts, p)
	return p
}

// NewVar implements ite.Compiler.
func (c *clauseCompiler) NewVar() rule.Term {
	c.vars = append(c.vars, nil)
	return c.clause.NewVar()
}

// Atom implements ite.Compiler.
func (c *clauseCompiler) Atom(name string) rule.Term { return rule.Const(c.atomic(term.Atom(name))) }

// Builtin implements ite.Compiler.
func (c *clauseCompiler) Builtin(name term.Atom, args ...rule.Term) *rule.Goal {
	p := c.unit.library().predicates[term.Indicator{Name: name, Arity: len(args)}]
	return &rule.Goal{Kind: rule.Call, Predicate: p, Args: args}
}

// Closure implements ite.Compiler.
func (c *clauseCompiler) Closure(missing *rule.Predicate) *rule.Predicate {
	if missing.Origin != rule.Missing {
		return nil
	}
	return c.unit.Closure(missing.Indicator)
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
	p := c.anonymous(term.Atom(syntax.Quoted(label)), args, condition)
	c.spend(len(p.Name))
	p.Tabled, p.Label, p.Reach = true, label, condition.Reach()|rule.ReachesTable
	p.Basis = conditionBasis(condition)
	c.spend(relationSteps * len(p.Basis.Relations))
	// At the other levels an argument can be a lifted goal, whose number means nothing to another query.
	p.Shared = c.unit.level == programLevel || c.unit.level == queryLevel
	return p
}
