package plan

import (
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Use says what the consumer of a Body's solutions can observe, and so what must be kept.
type Use uint8

const (
	// Sequence keeps duplicates, and the order of the goals that promise one.
	Sequence Use = iota
	// Bag keeps duplicates.
	Bag
	// Set keeps only which values the variables that are used later can have.
	Set
	// existence is Set for a consumer that stops at the first solution.
	existence
)

// Options turn parts of the optimiser off, so that tests can compare their results.
type Options struct {
	// KeepOrder runs each goal as early in the written order as its inputs allow.
	KeepOrder bool
	// Eager takes every rewrite that is safe, also where the relations are too small to gain.
	Eager bool
}

type optimizer struct {
	Options
	pool       *value.Pool
	statistics Statistics

	form             *Form // the one that is being optimised, or nil
	derivedRelations map[*rule.Predicate]*derivedRelation
	depth            int // of derived
	compounds        map[compoundKey]compoundPlan
}

func newOptimizer(pool *value.Pool, statistics Statistics, options Options) *optimizer {
	return &optimizer{
		Options: options, pool: pool, statistics: statistics,
		derivedRelations: map[*rule.Predicate]*derivedRelation{}, compounds: map[compoundKey]compoundPlan{},
	}
}

// Optimize returns a copy of a usable Form with its nodes in the order in which to run them.
func Optimize(pool *value.Pool, form *Form, use Use, statistics Statistics, options Options) *Form {
	o := newOptimizer(pool, statistics, options)
	o.form = form
	if form.Pattern.Predicate.Datalog {
		use = Set
	}
	if use == Set && form.Pattern.Reported() == 0 && !form.any(func(n *Node) bool { return n.Op == Delta }) {
		use = existence
	}
	optimized := *form
	optimized.Rules = make([]Body, len(form.Rules))
	for i, body := range form.Rules {
		optimized.Rules[i], _ = o.body(body, estimate{bound: form.keyVars(), rows: 1}, nil, use)
		scaleRows(optimized.Rules[i], 1, 1)
	}
	return &optimized
}

// WholeCost estimates the work of computing the whole relation of a predicate.
func WholeCost(pool *value.Pool, p *rule.Predicate, statistics Statistics) float64 {
	return newOptimizer(pool, statistics, Options{}).derived(p).cost
}

// NeedsStatistics reports whether Optimize has any choice to make for a Form.
func (f *Form) NeedsStatistics() bool {
	return slices.ContainsFunc(f.Rules, func(body Body) bool {
		choices := 0
		body.Walk(func(n *Node) {
			if n.isAtom() && !n.Negated || n.Op == Between || n.Op == Solve || n.Op == Aggregate {
				choices++
			}
		})
		return choices > 1
	})
}

// body orders a conjunction. live holds the variables that are used after it.
func (o *optimizer) body(nodes Body, start estimate, live rule.VarSet, use Use) (Body, estimate) {
	if nodes.Fails() && nodes.Any(func(n *Node) bool { return n.Datalog }) {
		start.rows = 0
		return failure(), start
	}
	if at := slices.IndexFunc(nodes, func(n *Node) bool { return Body{n}.Fails() }); at >= 0 {
		nodes = nodes[:at+1] // the rest never runs, and may lack its inputs
	}
	if nodes.Any(func(n *Node) bool { return n.Op == Cut }) {
		use = Sequence // a cut keeps the first solution
	}
	var ordered Body
	for len(nodes) > 0 {
		// A segment is the nodes between two barriers.
		end := slices.IndexFunc(nodes, func(n *Node) bool { return o.placementOf(n, use) == barrier })
		if end < 0 {
			end = len(nodes)
		}
		end = max(end, 1)
		s := o.newSegment(nodes[:end], live.Union(nodes[end:].vars()), use)
		s.endsBody = end == len(nodes) || nodes[end].Op == Answer
		var part Body
		part, start = s.arrange(start)
		ordered = append(ordered, part...)
		nodes = nodes[end:]
	}
	return ordered, start
}

// placementOf adds to a node's own placement what depends on its Use and on its callee.
func (o *optimizer) placementOf(n *Node, use Use) placement {
	switch {
	case n.Op == Answer || n.Op == Union && len(n.Branches) == 0:
		return barrier
	case n.Datalog:
		return n.placement
	case use == Sequence && hasPromisedOrder(n):
		return barrier
	case n.Op == Call && !PropertiesOf(o.pool, n.Predicate).Total:
		return max(n.placement, pinned)
	}
	placed := n.placement
	for _, inner := range slices.Concat(append([]Body{n.Inner}, n.Branches...)...) {
		if inner.Op == Call || inner.Branches != nil {
			placed = max(placed, min(o.placementOf(inner, Set), pinned))
		}
	}
	return placed
}

// hasPromisedOrder reports whether the language fixes the order of a node's solutions. It
// does not for stored relations and tables.
func hasPromisedOrder(n *Node) bool {
	switch n.Op {
	case Scan:
		return n.Goal.Facts != nil
	case Between, Union:
		return true
	case Aggregate:
		return len(n.Aggregation.Keys) > 0
	case If:
		promises := func(b Body) bool { return slices.ContainsFunc(b, hasPromisedOrder) && !b.Fails() }
		return !n.First && promises(n.Inner) || slices.ContainsFunc(n.Branches, promises)
	}
	return false
}

// place returns a copy of a node as it runs at some point, and advances the estimate past it.
func (o *optimizer) place(n *Node, e *estimate, use Use) *Node {
	switch {
	case n.Op == Union || n.Op == If || n.Op == Aggregate:
		compound := o.compound(n, e.bound, use)
		n = compound.node.clone()
		e.pass(compound.cost, compound.fanOut)
	case n.Op == Call && !n.Negated && !n.TruthValue && o.statistics.Computed(n.Predicate) != nil:
		n = asRead(n, Read)
		o.passAtom(n, e)
	case n.Op == Call:
		n = n.clone()
		if !n.Datalog && n.Predicate.Owner == nil && (o.keepsKey(n) || !PropertiesOf(o.pool, n.Predicate).Total) {
			n.Free = ^n.Given
		}
		o.passCall(n, e)
	case n.isAtom():
		n = n.clone()
		o.passAtom(n, e)
	default:
		n = n.clone()
		e.passSimple(n)
	}
	n.Deferred = n.Datalog && n.mayRaise()
	n.Rows = e.rows
	e.bound = e.bound.Union(n.Vars)
	return n
}

// keepsKey reports whether a Prolog Call must be given just the arguments that it is given as
// written. No estimate of a recursion is good enough to overrule its author in that.
func (o *optimizer) keepsKey(n *Node) bool { return n.Given != 0 && o.isRecursive(n) }

// scaleRows turns the estimates inside compound nodes, which are for one arriving row, into
// totals. It copies those nodes, since several plans may share them.
func scaleRows(body Body, factor, arriving float64) {
	for i, n := range body {
		n = n.clone()
		body[i] = n
		n.Rows *= factor
		n.Inner = slices.Clone(n.Inner)
		if n.Op != Prejoin {
			scaleRows(n.Inner, arriving, arriving)
		}
		n.Branches = slices.Clone(n.Branches)
		for j := range n.Branches {
			n.Branches[j] = slices.Clone(n.Branches[j])
			scaleRows(n.Branches[j], arriving, arriving)
		}
		arriving = n.Rows
	}
}

type compoundKey struct {
	node  *Node
	bound string
	use   Use
}

// compoundPlan is a node with its inner Bodies optimised, and its estimates for one arriving row.
type compoundPlan struct {
	node         *Node
	cost, fanOut float64
}

func (o *optimizer) compound(n *Node, bound rule.VarSet, use Use) compoundPlan {
	use = min(use, Set)
	bound = bound.Intersect(n.Vars.Union(Body{n}.allVars()))
	key := compoundKey{n, fmt.Sprint(bound.Terms()), use}
	planned, ok := o.compounds[key]
	if ok {
		return planned
	}
	start := estimate{bound: bound, rows: 1}
	planned.node = n.clone()
	planned.node.Branches = slices.Clone(n.Branches)
	switch n.Op {
	case Union:
		for i, branch := range n.Branches {
			var end estimate
			planned.node.Branches[i], end = o.body(branch, start, n.Vars, use)
			planned.cost += end.cost
			planned.fanOut += end.rows
		}
	case If:
		o.conditional(&planned, start, use)
	case Aggregate:
		o.aggregate(&planned, start)
	}
	o.compounds[key] = planned
	return planned
}

func (o *optimizer) conditional(planned *compoundPlan, start estimate, use Use) {
	n := planned.node
	outputs := n.Inner.vars().Without(start.bound).Intersect(n.Branches[0].allVars().Union(n.Vars))
	conditionUse := use
	if n.First && outputs.Empty() {
		conditionUse = existence
	} else if n.First {
		conditionUse = Sequence
	}
	var solved, then, otherwise estimate
	n.Inner, solved = o.body(n.Inner, start, outputs, conditionUse)
	chance := min(solved.rows, 0.9)
	if n.First {
		solved.cost = max(solved.cost/max(solved.rows, 1), min(solved.cost, largeLookupCost))
		solved.rows = chance
	}
	solved.bound = start.bound.Union(outputs)
	n.Branches[0], then = o.body(n.Branches[0], solved, n.Vars, use)
	start.rows = max(1-chance, 1-negationSelectivity)
	n.Branches[1], otherwise = o.body(n.Branches[1], start, n.Vars, use)
	if n.Branches[0].Fails() {
		then.rows = 0
	}
	if n.Branches[1].Fails() {
		otherwise.rows = 0
	}
	planned.cost = then.cost + otherwise.cost
	planned.fanOut = then.rows + otherwise.rows
}
