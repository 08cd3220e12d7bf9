package rule

import (
	"slices"

	"github.com/ddbd/ddbd/internal/term"
)

// Kind says what a Goal does, and so which of its fields it uses.
type Kind uint8

const (
	// And runs its Goals in turn. With none it is true.
	And Kind = iota
	// Or tries its Goals in turn. With none it fails.
	Or
	// Cut is !.
	Cut
	// Unify is Args[0] = Args[1].
	Unify
	// Call calls Predicate with Args. For a meta-predicate, Goals holds the goals that
	// its arguments stand for. They are for analysis only, and are not run from here.
	Call
	// Lookup finds Args in Facts or, if Facts is nil, in the stored relation of Predicate.
	Lookup
	// Meta calls the term Args[0] with the other Args added.
	Meta
	// Scope runs its Inner goal and keeps its cuts inside.
	Scope
	// Sealed is a Scope for the goal of the aggregate that Source names. An aggregate needs
	// all solutions at once, so the goal must not suspend on an incomplete table.
	Sealed
	// Catch runs its Inner goal, and its Recovery on an exception that unifies with Args[0].
	Catch

	// Conditional is an if-then-else or negation as written, with a Condition, a Then and
	// an Else. Construct says how it was spelt. Args has the variables of the condition
	// that also occur outside it. Package ite lowers it to the kinds below.
	Conditional

	// Commit runs Then for the first solution of its Condition, and otherwise Else.
	// Args is as for Conditional. If the condition may reach a table, it has a TabledNegation.
	Commit
	// SoftCommit is like Commit, but runs Then for every solution of its Condition.
	SoftCommit
	// NafTabled is the well-founded negation of "the tabled Predicate has an answer for Args".
	// Outer has the variables that also occur outside the negation.
	NafTabled
	// Reify runs IfHolds where the Test of Args holds and IfFails where it does
	// not. If the test is undecided, both run, each under its own constraint: IfHolds
	// first, unless Negated is set.
	Reify
	// Require raises a floundering error unless its Args, which are variables, are ground.
	// It guards a tnot/1, which is sound only for a ground goal.
	Require
	// Aggregate runs its Inner goal to the end, in a Datalog rule, and gives what its
	// Aggregation describes. Its Args are the variables that must be bound first.
	Aggregate
)

// Construct is the spelling of a Conditional.
type Construct uint8

// The constructs. A negation is a Conditional whose Then is fail and whose Else is true.
const (
	Arrow     Construct = iota // ->
	SoftArrow                  // *->
	If                         // if_/3
	Not                        // \+ and its synonyms
	Tnot                       // tnot/1
)

// Test is the kind of condition in a Reify.
type Test uint8

const (
	// Equality tests whether the two Args unify.
	Equality Test = iota
	// FiniteDomain applies Predicate, a CLP(FD) comparison such as #<, to the two Args.
	FiniteDomain
	// Arithmetic applies Predicate, an arithmetic comparison such as <, to the two Args.
	Arithmetic
)

// Goal is a node of a clause's body. Each Kind says which of the other fields it uses.
type Goal struct {
	Kind      Kind
	Construct Construct
	Test      Test
	// Negated says that the condition of a Reify was the opposite of its Test, so
	// that IfFails is the then-branch and runs first.
	Negated     bool
	Predicate   *Predicate
	Facts       *Facts
	Args, Outer []Term
	Goals       []*Goal
	// Source is the goal as written or, in a Conditional, its condition.
	Source term.Term
	// Aggregation is set for an Aggregate, and for a Prolog Call that the join kernel can aggregate.
	Aggregation *Aggregation
	// Bridge is the predicate through which a Datalog rule makes a Call to Prolog or to the library.
	Bridge *Predicate
	// Remainder is set for the SoftCommit of an if_/3 whose Condition may post constraints.
	Remainder *Remainder
}

// Sequence returns the conjunction of goals, flattened.
func Sequence(goals ...*Goal) *Goal {
	and := &Goal{Kind: And}
	for _, goal := range goals {
		if goal.Kind == And {
			and.Goals = append(and.Goals, goal.Goals...)
		} else {
			and.Goals = append(and.Goals, goal)
		}
	}
	if len(and.Goals) == 1 {
		return and.Goals[0]
	}
	return and
}

// Either returns the disjunction of goals.
func Either(goals ...*Goal) *Goal { return &Goal{Kind: Or, Goals: goals} }

// Equate returns the goal a = b.
func Equate(a, b Term) *Goal { return &Goal{Kind: Unify, Args: []Term{a, b}} }

// Fails reports whether g is the goal fail, which is an Or with no alternatives.
func (g *Goal) Fails() bool { return g.Kind == Or && len(g.Goals) == 0 }

// Walk visits g and the goals inside it, parents first.
func (g *Goal) Walk(visit func(*Goal)) {
	visit(g)
	for _, inner := range g.Goals {
		inner.Walk(visit)
	}
}

// Cuts reports whether g contains a cut that would also prune the goals around g.
func (g *Goal) Cuts() bool {
	var transparent []*Goal
	switch g.Kind {
	case Cut:
		return true
	case And, Or, Reify:
		transparent = g.Goals
	case Conditional, Commit, SoftCommit:
		transparent = []*Goal{g.Then(), g.Else()}
	}
	for _, inner := range transparent {
		if inner.Cuts() {
			return true
		}
	}
	return false
}

// Scoped returns g, wrapped in a Scope if it has a cut that would prune the goals around it.
func (g *Goal) Scoped() *Goal {
	if !g.Cuts() {
		return g
	}
	return &Goal{Kind: Scope, Goals: []*Goal{g}}
}

// Reach returns what running g can lead to. The Reach of its predicates must be set.
func (g *Goal) Reach() Reach {
	var reach Reach
	inner := g.Goals
	switch g.Kind {
	case Meta:
		reach = ReachesUnknown
	case Lookup:
		reach = ReachesFacts
	case Reify:
		reach = ReachesConstraint
	case Call, NafTabled:
		reach = g.Predicate.Reach
	case Commit, SoftCommit:
		// The TabledNegation adds nothing: it runs only if the condition has reached a table.
		inner = []*Goal{g.Condition(), g.Then(), g.Else()}
	}
	for _, goal := range inner {
		reach |= goal.Reach()
	}
	return reach
}

// IsBuiltin reports whether g calls the built-in predicate name/arity.
func (g *Goal) IsBuiltin(name term.Atom, arity int) bool {
	return g.Kind == Call && g.Predicate.Origin == Builtin && g.Predicate.Indicator == term.Indicator{Name: name, Arity: arity}
}

// Vars returns the variables that occur in g or in a goal inside it.
func (g *Goal) Vars() (vars VarSet) {
	g.Walk(func(inner *Goal) {
		vars.AddAll(inner.Args...)
		if a := inner.Aggregation; a != nil {
			vars.AddAll(slices.Concat(a.Inputs(), a.Counts(), []Term{a.Result})...)
		}
	})
	return vars
}
