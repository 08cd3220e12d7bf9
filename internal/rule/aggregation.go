package rule

import "github.com/ddbd/ddbd/internal/value"

// Aggregation describes a goal that needs all the solutions of another: aggregate_all/3 and
// its kin, limit/2, offset/2, order_by/2 or call_tv/2.
type Aggregation struct {
	// Operations are the totals to compute, and are nil for a sequence of solutions. If
	// Functor is not 0, it makes one term of their results.
	Operations []Operation
	Functor    value.Functor
	Result     Term
	// NeedsSolution makes the goal fail if there is no solution, as bagof/3 does.
	NeedsSolution bool

	// Order sorts a sequence, of which Offset are then skipped and Limit kept. Those two
	// are nil if they do not apply.
	Order         []OrderKey
	Offset, Limit *Term

	// TruthValue says that this is call_tv/2, and that Result is the truth value.
	TruthValue bool

	// Keys are the grouping keys, in a Datalog rule.
	Keys []Term

	// The remaining fields are for a Prolog call.

	// Quantified holds the terms whose variables aggregate/3 does not group by.
	Quantified []Term
	// GoalArgument is the position of the goal among the arguments. Depth counts the calls
	// around the goal: it is 2 for limit/2 over order_by/2.
	GoalArgument, Depth int
}

// AggregatedGoal returns the goal whose solutions a Prolog call with an Aggregation needs.
func (g *Goal) AggregatedGoal() *Goal {
	for range g.Aggregation.Depth {
		g = g.Goals[0]
	}
	return g
}

// Inputs returns the terms that an Aggregation reads from each solution.
func (a *Aggregation) Inputs() (terms []Term) {
	for _, operation := range a.Operations {
		terms = append(terms, operation.Args...)
	}
	for _, key := range a.Order {
		terms = append(terms, key.Term)
	}
	return terms
}

// Counts returns the Offset and the Limit, as far as there are any.
func (a *Aggregation) Counts() (terms []Term) {
	for _, count := range []*Term{a.Offset, a.Limit} {
		if count != nil {
			terms = append(terms, *count)
		}
	}
	return terms
}

// IsSequence reports whether the Aggregation passes solutions on, and computes no total.
func (a *Aggregation) IsSequence() bool { return a.Operations == nil && !a.TruthValue }

// OrderKey is asc(Term) or desc(Term).
type OrderKey struct {
	Term       Term
	Descending bool
}

// Operation is one total, such as sum(Price * N).
type Operation struct {
	Kind OperationKind
	Args []Term
	// Functor is that of the result of a MaxWitness or MinWitness.
	Functor value.Functor
}

// OperationKind says what an Operation computes.
type OperationKind uint8

// The kinds of Operation. Those from Sum to MinWitness evaluate their first argument.
const (
	Count OperationKind = iota
	Sum
	Average
	Maximum
	Minimum
	MaxWitness
	MinWitness
	CountDistinct
	SetOf
	BagOf
	// ListOf is BagOf that keeps null, as findall/3 does.
	ListOf
	// DistinctListOf is SetOf that keeps null, as setof/3 does.
	DistinctListOf
)

var operationNames = [...]string{"count", "sum", "avg", "max", "min", "max", "min", "count_distinct", "set", "bag", "findall", "setof"}

// String returns the name that rules use for the operation.
func (k OperationKind) String() string { return operationNames[k] }

// Calculates reports whether the first argument of the operation is an arithmetic expression.
func (k OperationKind) Calculates() bool { return k >= Sum && k <= MinWitness }

// CountsRepeats reports whether the result changes if a solution comes twice.
func (k OperationKind) CountsRepeats() bool { return k <= Average || k == BagOf || k == ListOf }
