package rule

import (
	"slices"
	"sync"

	"github.com/ddbd/ddbd/internal/term"
)

// Origin says where a predicate is defined.
type Origin uint8

const (
	// Missing marks a predicate that is called but not defined.
	Missing Origin = iota
	// User marks a predicate with clauses or a declaration in a program, or with stored facts.
	User
	// Library marks a predicate that ddbd defines by clauses.
	Library
	// Builtin marks a predicate that ddbd implements in Go.
	Builtin
	// Anonymous marks a predicate that the compiler made from a query or a part of a clause.
	Anonymous
)

// Reach is a set of things that running a goal can lead to.
type Reach uint8

const (
	// ReachesTable means a call to a tabled predicate. Such a goal is called table-dependent.
	ReachesTable Reach = 1 << iota
	// ReachesUnknown means a call/N of a goal that is only known when it runs.
	ReachesUnknown
	// ReachesFacts means a Lookup.
	ReachesFacts
	// ReachesUndefined means a recursion through negation, commitment or aggregation. Only
	// a goal that reaches one, or an unknown goal, can have an undefined solution.
	ReachesUndefined
	// ReachesProlog means a call from a Datalog rule to a Prolog predicate that has rules.
	ReachesProlog
	// ReachesConstraint means a constraint, or a reified test, which may post one.
	ReachesConstraint
	// ReachesLabelling means the search of labeling/2.
	ReachesLabelling
)

// Mode is what a moded table does with one argument. A moded table keeps only the best
// answer for each combination of its Indexed arguments.
type Mode struct {
	Kind ModeKind
	// Join is the predicate join(Old, New, Joined) of a Lattice or a PartialOrder.
	Join *Predicate
	// Name is the name of the predicate that the declaration gives for those.
	Name term.Atom
	// Warned says that the compiler has warned that Join is not idempotent.
	Warned bool
}

// ModeKind is the kind of a Mode.
type ModeKind uint8

// The modes of an argument. Min and Max keep the least and the greatest value, and Lattice
// combines the values with Mode.Join. For PartialOrder, Mode.Join chooses one of the two. First
// and Last go by the order of derivation. Companion keeps the value that came with the best
// value of the leftmost Min, Max, Lattice or PartialOrder argument.
const (
	Indexed ModeKind = iota
	Min
	Max
	Lattice
	PartialOrder
	First
	Last
	Companion
)

// Predicate is a definition that goals call.
type Predicate struct {
	term.Indicator
	Origin  Origin
	Clauses []*Clause
	// Datalog says that the clauses mean the same in any order. Only the join kernel runs them.
	Datalog bool
	// Owner is set for an Anonymous predicate that stands for, or does part of the work of, another.
	Owner *Predicate
	// Members lists the predicates of its Component if that is recursive, and is otherwise nil.
	Members []*Predicate

	Tabled bool
	// Automatic says that the predicate is tabled without a declaration, because it is recursive.
	Automatic bool
	// TablingReason is a phrase for the user that explains why the predicate is or is not tabled.
	TablingReason string
	Modes         []Mode // by argument; nil unless the table is moded
	Reach         Reach  // what a call can lead to
	// Recursive says that the predicate can call itself without passing through a tabled predicate.
	Recursive bool
	// Monotone says that no call within the predicate's component is under a negation, a
	// condition, an aggregate, a catch or a cut, or goes through call/N.
	Monotone bool
	// NegatesLast says that every call within the predicate's component is a tabled negation
	// that ends its clause, as in win(X) :- move(X, Y), tnot(win(Y)).
	NegatesLast bool
	// Component identifies the predicate's strongly connected component of the call graph.
	Component int

	// Programs names the programs with the clauses, in the order of the clauses. Only a multifile
	// predicate has more than one. Program is the first, or "".
	Programs []string
	Program  string
	// SourceClauseCount counts the clauses in the source. Clauses may differ in length, because a
	// run of facts is compiled to one clause, and stored facts add one.
	SourceClauseCount int
	// Stored says that there is a stored relation with the predicate's name and arity.
	Stored bool
	// Meta has, for each argument of a meta-predicate, the number of arguments that are
	// added when that argument is called, or one of the constants below. Otherwise it is nil.
	Meta []int
	// Label is set for the Anonymous predicate that tables a condition. It is the term
	// Args-Goal, with the list of the arguments and the condition as written.
	Label term.Term
	// Shared says that the predicate's tables mean the same in every query, so may be cached.
	Shared bool
	// Basis is what the answers depend on, apart from goals that are called through call/N.
	// It is nil for a Missing or Builtin predicate.
	Basis *Basis
	// Warnings describe the rules that a call can reach and that may give surprising answers.
	Warnings []string

	isDatalogForm bool     // see ForDatalog
	memos         sync.Map // see Memo
}

// Basis is the rules and relations that a predicate can reach. A cached table of the
// predicate stays valid for as long as none of them changes, nor the time if it reads the clock.
type Basis struct {
	// Rules is a digest of the reachable definitions. It includes the names of Missing
	// predicates, so defining one changes it.
	Rules     [32]byte
	Relations []term.Indicator // sorted
	// Callees has the predicates that the definitions call directly, in order of first call.
	Callees []*Predicate
	// ProgramFacts is the size of the largest run of facts among the reachable clauses.
	ProgramFacts int
	// Clock is the finest precision with which a reachable goal reads the clock.
	Clock ClockPrecision
}

// Entries of Predicate.Meta.
const (
	NotCalled  = -1 // an argument that is data
	Quantified = -2 // a goal that may start with Var^
	Rewritten  = -3 // a grammar body or a lambda's body, from which a goal is made
)

// Describe names the predicate in a message.
func (p *Predicate) Describe() string {
	if p.Owner != nil {
		return p.Owner.Describe()
	}
	if p.Origin == Anonymous && p.Name == "query" && p.Datalog {
		return "the query"
	}
	if p.Origin == Anonymous && len(p.Clauses) > 0 && p.Clauses[0].Place.Program != "" {
		return "a condition of " + p.Clauses[0].Place.Rule.String()
	}
	if p.Origin == Anonymous {
		return "a condition"
	}
	return p.String()
}

// OnlyFacts reports whether a predicate has nothing but ground facts, stored or in a program.
func (p *Predicate) OnlyFacts() bool {
	return p.Modes == nil && !slices.ContainsFunc(p.Clauses, func(c *Clause) bool {
		return c.Body.Kind != Lookup || c.Body.Predicate != p
	})
}

// Memo returns the value that is cached on a predicate under key, and calls build to make
// it on first use. Each kind of value must have a key type of its own. Concurrent callers
// may each call build, but all of them get the same value.
func Memo[K comparable, V any](predicate *Predicate, key K, build func() V) V {
	if cached, ok := LookupMemo[K, V](predicate, key); ok {
		return cached
	}
	cached, _ := predicate.memos.LoadOrStore(key, build())
	return cached.(V)
}

// LookupMemo returns the value that Memo has cached under key, if there is one.
func LookupMemo[K comparable, V any](predicate *Predicate, key K) (cached V, ok bool) {
	kept, ok := predicate.memos.Load(key)
	if !ok {
		return cached, false
	}
	return kept.(V), true
}
