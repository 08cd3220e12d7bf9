package compile

import (
	"slices"

	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// clauseCompiler compiles one clause. It implements ite.Compiler for that clause.
type clauseCompiler struct {
	unit *Unit
	pool *value.Pool
	// meter is nil for a program's clause. All queries share that code, so no one query's
	// limits may stop its compilation.
	meter  *meter.Meter
	clause *rule.Clause
	source sourceClause

	vars        []*term.Var       // by number; nil for a variable that the compiler added
	numbers     map[*term.Var]int // the inverse of vars
	occurrences map[*term.Var]int // how often each variable occurs in the clause
	// auxiliaries are the anonymous predicates made from parts of this clause, such as
	// tabled conditions and lifted goals. They use the clause's variable numbers.
	auxiliaries []*rule.Predicate

	warnings []warning // about the variables of its negations and aggregates
	// hasLocalWords says that the code has a constant that is not in the stored
	// dictionary, and so is valid only with this Pool.
	hasLocalWords bool
	depth         int // the nesting depth of the goal being compiled
	// strict says that the clause is being checked, and may be refused. A stored clause must
	// always link, whatever has happened to the predicates that it calls.
	strict bool
}

// compileClause compiles a clause, but leaves its conditionals as written. The caller must
// call finish once it is known which predicates are tabled.
func (u *Unit) compileClause(pool *value.Pool, usage *meter.Meter, source sourceClause, program string) *clauseCompiler {
	compiler := &clauseCompiler{
		unit: u, pool: pool, meter: usage, source: source, numbers: map[*term.Var]int{},
		clause: &rule.Clause{Place: rule.Place{Rule: source.name, Program: program, Line: int(source.pos.Line)}},
	}
	compiler.occurrences = countVars(append(slices.Clone(source.head), source.body)...)
	compiler.clause.Head = compiler.terms(source.head)
	compiler.clause.Body = rule.Sequence()
	if source.body != nil && source.datalog {
		compiler.clause.Body = compiler.datalogGoal(source.body)
	} else if source.body != nil {
		compiler.clause.Body = compiler.goal(source.body)
	}
	return compiler
}

// countVars counts the occurrences of each variable in terms, apart from those in lists of
// omitted columns.
func countVars(terms ...term.Term) map[*term.Var]int {
	counts := map[*term.Var]int{}
	for _, node := range terms {
		term.Walk(node, func(node term.Term) bool {
			if variable, ok := node.(*term.Var); ok {
				counts[variable]++
			}
			return !listsOmitted(node)
		})
	}
	return counts
}

func (c *clauseCompiler) terms(terms []term.Term) []rule.Term {
	compiled := make([]rule.Term, len(terms))
	for i, source := range terms {
		compiled[i] = c.term(source)
	}
	return compiled
}

// term compiles a term that is data and not a goal.
func (c *clauseCompiler) term(source term.Term) rule.Term {
	return term.Fold(source, c.leaf, func(compound *term.Compound, args []rule.Term) rule.Term {
		c.chargeNode(compound)
		return c.compound(compound.Name, slices.Clone(args))
	})
}

// leaf compiles an atomic term or a variable. A variable is numbered when it first occurs.
func (c *clauseCompiler) leaf(source term.Term) rule.Term {
	c.chargeNode(source)
	variable, ok := source.(*term.Var)
	if !ok {
		return rule.Const(c.atomic(source))
	}
	if _, known := c.numbers[variable]; !known {
		number := c.NewVar().Var()
		c.numbers[variable] = number
		c.vars[number] = variable
		c.clause.Names[number] = variable.Name
	}
	return rule.Var(c.numbers[variable])
}

// atomic returns the word for an atom or a number, and notes whether it is local to the Pool.
func (c *clauseCompiler) atomic(source term.Term) value.Word {
	word := c.pool.Atomic(source)
	c.hasLocalWords = c.hasLocalWords || word.Local()
	return word
}

// compound returns the term name(args...). A ground compound becomes a constant only if the
// stored dictionary has it, because a local word would not outlive the Pool and the clause may.
func (c *clauseCompiler) compound(name term.Atom, args []rule.Term) rule.Term {
	functor := value.NewFunctor(c.atomic(name), len(args))
	words := make([]value.Word, 0, 4)
	for _, arg := range args {
		if arg.IsVar() || arg.IsStruct() {
			return rule.Struct(functor, args)
		}
		words = append(words, arg.Word)
	}
	if word := c.pool.Compound(functor, words); !word.Local() {
		return rule.Const(word)
	}
	return rule.Struct(functor, args)
}

// shared returns the variables of a part of the clause that also occur outside that part.
func (c *clauseCompiler) shared(part term.Term) []rule.Term {
	var vars []*term.Var
	inside := map[*term.Var]int{}
	term.Walk(part, func(node term.Term) bool {
		c.spend(1)
		if variable, ok := node.(*term.Var); ok {
			inside[variable]++
			if inside[variable] == 1 {
				vars = append(vars, variable)
			}
		}
		return !listsOmitted(node)
	})
	var shared []rule.Term
	for _, variable := range vars {
		if c.occurrences[variable] > inside[variable] {
			shared = append(shared, c.leaf(variable))
		}
	}
	return shared
}

// anonymous adds an auxiliary predicate with the head args and a part of this clause as its body.
func (c *clauseCompiler) anonymous(name term.Atom, args []rule.Term, body *rule.Goal) *rule.Predicate {
	predicate := &rule.Predicate{
		Indicator: term.Indicator{Name: name, Arity: len(args)}, Origin: rule.Anonymous,
		Clauses: []*rule.Clause{{Head: args, Body: body, Place: c.clause.Place}},
	}
	c.auxiliaries = append(c.auxiliaries, predicate)
	return predicate
}
