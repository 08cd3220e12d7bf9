package rule

import (
	"fmt"
	"slices"
	"sync"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Origin says where a predicate is defined.
type Origin uint8

const (
	// Missing is called but not defined.
	Missing Origin = iota
	// User has clauses, a declaration or stored facts.
	User
	// Library is built in, as clauses.
	Library
	// Builtin is built in, as Go code.
	Builtin
	// Anonymous was made by the compiler from a part of a clause.
	Anonymous
)

// Reach is a set of things that running a goal can lead to.
type Reach uint8

const (
	// ReachesTable makes a goal table-dependent.
	ReachesTable Reach = 1 << iota
	// ReachesUnknown is a call/N of a goal that is only known when it runs.
	ReachesUnknown
	// ReachesFacts is a Lookup.
	ReachesFacts
)

// Mode is what a moded table does with one argument.
type Mode struct {
	Kind ModeKind
	// Join is the predicate join(Old, New, Joined) of a Lattice.
	Join *Predicate
}

// ModeKind is the kind of a Mode.
type ModeKind uint8

// The modes of an argument. An Indexed one is part of the key.
const (
	Indexed ModeKind = iota
	Min
	Max
	Lattice
)

// Predicate is a definition that goals call.
type Predicate struct {
	term.Indicator
	Origin  Origin
	Clauses []*Clause

	Tabled bool
	// Automatic says that it is tabled because it is recursive, with no declaration.
	Automatic bool
	// Why says in a phrase why it is tabled or is not.
	Why   string
	Modes []Mode // by argument; nil unless it is moded
	Reach Reach
	// Recursive says that it can call itself without passing through a tabled predicate.
	Recursive bool
	// Monotone says that every call within its component is a plain one: not under
	// a negation, a condition, an aggregate, a catch or a cut, nor through call/N.
	Monotone bool
	// NegatesLast says that every call within its component is the tabled negation
	// that ends a clause, as in a game.
	NegatesLast bool
	// Component numbers its strongly connected component of the call graph.
	Component int

	// Program holds its clauses, and Revision is a digest of that program's text.
	Program  string
	Revision uint64
	// Written counts its clauses as they stand in the source.
	Written int
	// Stored says that a relation has its name.
	Stored bool
	// Meta has, for each argument of a meta-predicate, how many arguments are
	// added to call it, or NotCalled or Quantified.
	Meta []int
	// Label is Args-Goal for the table of an Anonymous condition: the list of its
	// arguments, and the condition as written.
	Label term.Term
	// Shared says that its tables mean the same in every query.
	Shared bool
	// Basis is what its answers depend on, apart from the goals it calls through
	// call/N. It is nil if it is missing or built in.
	Basis *Basis

	memos sync.Map
}

// Basis is the rules and relations that a predicate can reach.
type Basis struct {
	// Rules is a digest of the definitions, the missing ones included.
	Rules     [32]byte
	Relations []term.Indicator // sorted
}

// Entries of Predicate.Meta.
const (
	NotCalled  = -1
	Quantified = -2 // a goal that may start with Var^
)

// Describe names the predicate in a message.
func (p *Predicate) Describe() string {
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

// Memo returns what build derives from a predicate, and keeps it under key. Each
// user has a key type of its own. Concurrent callers may build it twice.
func Memo[K comparable, V any](p *Predicate, key K, build func() V) V {
	if v, ok := Recall[K, V](p, key); ok {
		return v
	}
	v, _ := p.memos.LoadOrStore(key, build())
	return v.(V)
}

// Recall returns what Memo has kept under key.
func Recall[K comparable, V any](p *Predicate, key K) (v V, ok bool) {
	kept, ok := p.memos.Load(key)
	if !ok {
		return v, false
	}
	return kept.(V), true
}

// Clause is Head :- Body.
type Clause struct {
	Head []Term
	Body *Goal
	// Names has the name of each variable, by number.
	Names []string
	Place Place
}

// NewVar adds a variable that the source does not have.
func (c *Clause) NewVar() Term {
	c.Names = append(c.Names, "_")
	return Var(len(c.Names) - 1)
}

// Place is where a clause was written. Program is empty for the library and for queries.
type Place struct {
	Rule    term.Indicator
	Program string
	Line    int
}

// String returns a phrase for messages, or "" if the clause is in no program.
func (p Place) String() string {
	if p.Program == "" {
		return ""
	}
	return fmt.Sprintf("in the rule for %s at line %d of program %s", p.Rule, p.Line, p.Program)
}

// Facts is consecutive ground facts of a program, in source order.
type Facts struct {
	// Rows is flat. The arity is above zero.
	Rows    []value.Word
	Arity   int
	indexes sync.Map
}

// Index returns the facts grouped by some columns.
func (f *Facts) Index(by rows.Columns) *rows.Index {
	index, ok := f.indexes.Load(by)
	if !ok {
		index, _ = f.indexes.LoadOrStore(by, rows.NewIndex(f.Rows, f.Arity, by))
	}
	return index.(*rows.Index)
}
