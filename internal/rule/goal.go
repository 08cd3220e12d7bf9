package rule

import "github.com/ddbd/ddbd/internal/term"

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
	// Call calls Predicate with Args. If that is a meta-predicate, Goals holds
	// what it may run in turn, for analysis only.
	Call
	// Lookup finds Args among Facts or, without those, in the stored relation of Predicate.
	Lookup
	// Meta calls the term Args[0] with the other Args added.
	Meta
	// Scope runs its Inner goal and keeps its cuts inside.
	Scope
	// Sealed is a Scope for the aggregate named by Source. It needs all solutions
	// in one go, so it cannot wait for a table.
	Sealed
	// Catch runs its Inner goal, and its Recovery on an exception that unifies with Args[0].
	Catch

	// Conditional is an if-then-else or negation as written: Construct, with
	// a Condition, a Then and an Else. Its Args are the variables of the
	// condition that occur outside it too. Package ite turns it into the kinds below.
	Conditional

	// Commit runs Then for the first solution of its Condition, and otherwise Else.
	// Args is as for Conditional. If the condition may reach a table, it has a TabledNegation.
	Commit
	// SoftCommit is Commit for every solution of the condition.
	SoftCommit
	// NafTabled is the well-founded negation of "the tabled Predicate has an answer for Args".
	// Those of its variables that are in Outer occur outside the negation too.
	NafTabled
	// Reify runs IfHolds where the Test of Args holds and IfFails where it does
	// not. If it is not yet decided, both run, in the order that Negated tells.
	Reify
	// Require raises a floundering error unless its Args, which are variables, are ground.
	Require
)

// Construct is the spelling of a Conditional.
type Construct uint8

// The constructs. A negation has fail for then and true for else.
const (
	Arrow     Construct = iota // ->
	SoftArrow                  // *->
	If                         // if_/3
	Not                        // \+ and its synonyms
	Tnot
)

// Test is the kind of condition in a Reify.
type Test uint8

const (
	// Equality has the two sides as Args.
	Equality Test = iota
	// FiniteDomain has one of #=, #< and their kin as Predicate, and its sides as Args.
	FiniteDomain
	// Arithmetic is the same for =:=, < and their kin.
	Arithmetic
)

// Goal is a node of a clause's body.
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
}

// Sequence returns the conjunction of goals, flattened.
func Sequence(goals ...*Goal) *Goal {
	and := &Goal{Kind: And}
	for _, g := range goals {
		if g.Kind == And {
			and.Goals = append(and.Goals, g.Goals...)
		} else {
			and.Goals = append(and.Goals, g)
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

// Fails reports whether g is plain fail.
func (g *Goal) Fails() bool { return g.Kind == Or && len(g.Goals) == 0 }

// Walk visits g and the goals inside it, parents first.
func (g *Goal) Walk(visit func(*Goal)) {
	visit(g)
	for _, inner := range g.Goals {
		inner.Walk(visit)
	}
}

// Cuts reports whether g has a cut that reaches beyond it.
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

// Scoped returns g with its cuts kept inside.
func (g *Goal) Scoped() *Goal {
	if !g.Cuts() {
		return g
	}
	return &Goal{Kind: Scope, Goals: []*Goal{g}}
}

// Reach returns what running g can lead to, once the Reach of predicates is known.
func (g *Goal) Reach() Reach {
	var reach Reach
	inner := g.Goals
	switch g.Kind {
	case Meta:
		reach = ReachesUnknown
	case Lookup:
		reach = ReachesFacts
	case Call, NafTabled:
		reach = g.Predicate.Reach
	case Commit, SoftCommit:
		inner = []*Goal{g.Condition(), g.Then(), g.Else()} // its TabledNegation runs only if the condition has reached a table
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
