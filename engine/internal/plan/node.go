package plan

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Op is the kind of a Node.
type Op uint8

// An operator does not say which of its Args are inputs. Those that earlier nodes
// have bound are, and it binds the others.
const (
	// Scan finds Args among the facts of Goal, stored or written in a program.
	Scan Op = iota
	// Call finds Args among the answers of the tabled Predicate.
	Call
	// Read finds Args in a relation of Predicate that is being, or has been, computed whole.
	Read
	// Prejoin finds Args among the solutions of Inner, which runs once, with no variable bound.
	Prejoin
	// Delta is Read of only the new rows. It starts a rule of semi-naive evaluation.
	Delta
	// Solve has the term machine find the distinct solutions of Predicate for Args.
	Solve
	// Equal is Args[0] = Args[1].
	Equal
	// Struct is Args[0] = Functor(Args[1:]...).
	Struct
	// Differ is Args[0] \== Args[1].
	Differ
	// Test is one of eval.TermTests, named by Predicate.
	Test
	// Compare compares the expressions Args[0] and Args[1].
	Compare
	// Is equates Args[0] with the value of the expression Args[1].
	Is
	// Between is between/3.
	Between
	// Union runs each of its Branches. With none it fails.
	Union
	// If runs Branches[0] for each solution of Inner, or only for the first if First is
	// set. It runs Branches[1] if there is no solution.
	If
	// Aggregate collects the solutions of Inner, and finds Args among the resulting rows.
	Aggregate
	// Intersect has two Branches that join the same two atoms in opposite orders. For
	// each row it runs the branch whose first atom has fewer matches.
	Intersect
	// Distinct fails if Args have had the same values since the enclosing Aggregate began.
	Distinct
	// Mark starts the scope of the Cuts that have the same Label.
	Mark
	// Cut discards the alternatives since its Mark.
	Cut
	// Raise raises an error that a Deferred node has met, if there is one.
	Raise
	// Answer gives Args as an answer.
	Answer
)

// Body is a conjunction. Its nodes run in order.
type Body []*Node

// Node is one operator. The nodes of a Form are shared between queries and must not
// be changed, so each rewrite works on copies.
type Node struct {
	Op Op
	// Args are variables and constants, except where the Op says that they are expressions.
	Args       []rule.Term
	Predicate  *rule.Predicate
	Functor    value.Functor
	Comparison arith.Comparison
	Label      int
	// Goal and Place are the source of the node, for error messages.
	Goal  *rule.Goal
	Place rule.Place
	// Datalog says that the node comes from a Datalog rule, where null and text take
	// part in arithmetic and errors wait for guards.
	Datalog bool

	Inner       Body
	Branches    []Body
	First       bool
	Aggregation *Aggregation

	// Vars holds the variables that the node shares with the rest of its Body. All are
	// bound after it. Needs holds those that must be bound before it.
	Vars, Needs rule.VarSet

	// Given holds the columns of a Call that are bound in the order written, in Prolog.
	Given rows.Columns
	// Free holds the columns of a Call that are never passed to the table. If they are
	// bound, the answers are compared with them.
	Free rows.Columns
	// Exists says that a Call or Read only asks whether there is a match, and binds nothing.
	Exists bool
	// Negated makes a Call succeed if its table has no answer, and be undefined if it has only
	// undefined ones. It binds nothing.
	Negated bool
	// Unsettled says that a Call may find its table incomplete or its answers undefined.
	Unsettled bool
	// TruthValue makes the last of a Call's Args the truth value of each answer.
	TruthValue bool

	placement placement

	// Optimize sets the remaining fields.

	// Deferred says that an error of this node is raised only if the row reaches a Raise.
	Deferred bool
	// Range, if not nil, says that a Scan may read its rows in the order of a column.
	Range *Range
	// Rows is the estimated number of rows that leave the node, in one run of the plan.
	Rows float64
	// Matches is the estimated number of rows that an atom has for each key.
	Matches float64
	// Large says that an atom's relation does not fit the processor's cache.
	Large bool
	// Coverage estimates what share of the values of its one key column a Call will ask for.
	Coverage float64
}

// placement limits where the optimiser may put a node in its Body.
type placement uint8

const (
	anywhere placement = iota
	// late is after every node that can run without it and is not late.
	late
	// last is after every node that can run without it and is not last.
	last
	// pinned is after all the nodes that were written before it.
	pinned
	// barrier is pinned, and also before all the nodes that were written after it.
	barrier
)

// Aggregation describes an Aggregate. A row of its result has a word for each of
// Keys, followed by one for each of Operations.
type Aggregation struct {
	// Keys are the terms that solutions are grouped by. With no Operations the solutions
	// are not grouped, and Keys are the terms that each one keeps.
	Keys       []rule.Term
	Operations []rule.Operation
	// NeedsSolution leaves out the group of no solutions, which exists only without Keys.
	NeedsSolution bool
	// Order sorts the solutions, of which Offset are then skipped and Limit kept. Those
	// two are nil if they do not apply.
	Order         []rule.OrderKey
	Offset, Limit *rule.Term

	// over holds the variables whose distinct values the aggregate ranges over, in Datalog, or in
	// Prolog if distinct is set.
	over     rule.VarSet
	distinct bool
}

// Range is ordered access to one column of a Scan. It only saves work: the kernel may
// ignore it, and the comparisons that gave the bounds still run.
type Range struct {
	Column int
	// Low and High are inclusive bounds, as expressions. Either may be nil.
	Low, High *rule.Term
	// ForLimit says that the column is the first Order key of the enclosing Aggregate,
	// so the Scan can end at the first row that cannot be within the Limit.
	ForLimit, Descending bool
}

// newNode returns a node that shares all the variables of its arguments.
func newNode(op Op, args ...rule.Term) *Node {
	n := &Node{Op: op, Args: args}
	n.Vars.AddAll(args...)
	switch op {
	case Differ, Test, Compare, Answer:
		n.Needs = n.Vars
	case Is:
		n.Needs.AddAll(args[1])
	case Between:
		n.Needs.AddAll(args[:2]...)
	}
	return n
}

func failure() Body { return Body{{Op: Union}} }

// Fails reports whether a Body is sure to have no solution.
func (b Body) Fails() bool {
	return slices.ContainsFunc(b, func(n *Node) bool { return n.Op == Union && len(n.Branches) == 0 })
}

func (n *Node) clone() *Node {
	copied := *n
	return &copied
}

// Walk visits every node of a Body, parents first.
func (b Body) Walk(visit func(*Node)) {
	for _, n := range b {
		visit(n)
		n.Inner.Walk(visit)
		for _, branch := range n.Branches {
			branch.Walk(visit)
		}
	}
}

// Any reports whether a node of the Body, at any depth, satisfies a condition.
func (b Body) Any(condition func(*Node) bool) (found bool) {
	b.Walk(func(n *Node) { found = found || condition(n) })
	return found
}

// vars returns the variables that the nodes of a Body share with anything.
func (b Body) vars() (vars rule.VarSet) {
	for _, n := range b {
		vars = vars.Union(n.Vars)
	}
	return vars
}

// isAtom reports whether the node looks rows up in a relation.
func (n *Node) isAtom() bool { return n.Op <= Delta }

// mayRaise reports whether the node itself can raise an error. It says nothing about
// the nodes inside it, or the rules that it calls.
func (n *Node) mayRaise() bool {
	switch n.Op {
	case Compare, Is, Between, Solve, Aggregate:
		return true
	}
	return false
}

// BoundColumns returns the columns of the node whose arguments are bound.
func (n *Node) BoundColumns(bound rule.VarSet) rows.Columns {
	return analysis.BoundColumns(n.Args, bound)
}

// IsOpen reports whether a Call has no constant to select by, and wants all its answers.
func (n *Node) IsOpen() bool {
	return !n.Exists && !n.Negated && len(n.Args) > 0 && n.BoundColumns(nil)&^n.Free == 0
}

// isReady reports whether the node can run once some variables are bound.
func (n *Node) isReady(bound rule.VarSet) bool {
	if !n.Needs.Within(bound) {
		return false
	}
	switch {
	case n.Op == Equal:
		return bound.HasAll(n.Args[0]) || bound.HasAll(n.Args[1])
	case n.Op == Struct:
		return bound.HasAll(n.Args[0]) || bound.HasAll(n.Args[1:]...)
	case !n.Datalog:
		return true
	case n.Op == Call && !n.Negated && !n.Exists:
		return analysis.CanCall(n.Predicate, n.BoundColumns(bound)&^n.Free)
	case n.Op == Solve:
		return analysis.CanCall(n.Goal.Predicate, n.BoundColumns(bound))
	case n.Op == Aggregate:
		inside, ok := n.Inner.bind(bound)
		return n.Inner.Fails() || ok && n.Aggregation.inputs().Within(inside)
	case n.Op == Union:
		return n.branchesBind(bound, bound)
	case n.Op == If:
		inside, ok := n.Inner.bind(bound)
		return ok && n.branchesBind(inside, bound)
	}
	return true
}

// branchesBind reports whether each branch can run and binds all of the node's Vars.
// The first branch starts from other bound variables than the rest.
func (n *Node) branchesBind(first, others rule.VarSet) bool {
	for i, branch := range n.Branches {
		start := others
		if i == 0 {
			start = first
		}
		if after, ok := branch.bind(start); !branch.Fails() && (!ok || !n.Vars.Within(after)) {
			return false
		}
	}
	return true
}

// bind returns the variables that are bound after a Body, and whether its nodes can
// all run in some order.
func (b Body) bind(bound rule.VarSet) (after rule.VarSet, ok bool) {
	waiting := slices.Clone(b)
	for count := -1; count != len(waiting); {
		count = len(waiting)
		waiting = slices.DeleteFunc(waiting, func(n *Node) bool {
			ready := n.isReady(bound)
			if ready {
				bound = bound.Union(n.Vars)
			}
			return ready
		})
	}
	return bound, len(waiting) == 0
}

// inputs returns the variables that the Aggregation reads from each solution.
func (a *Aggregation) inputs() (vars rule.VarSet) {
	vars.AddAll(a.Keys...)
	for _, operation := range a.Operations {
		vars.AddAll(operation.Args...)
	}
	for _, key := range a.Order {
		vars.AddAll(key.Term)
	}
	return vars
}

// Terms returns every term that the Aggregation mentions.
func (a *Aggregation) Terms() []rule.Term {
	terms := a.inputs().Terms()
	for _, count := range []*rule.Term{a.Offset, a.Limit} {
		if count != nil {
			terms = append(terms, *count)
		}
	}
	return terms
}
