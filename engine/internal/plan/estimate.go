package plan

import (
	"math"
	"math/bits"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
)

// Statistics describes the data that a plan will read.
type Statistics interface {
	// Facts describes the facts of a Lookup.
	Facts(lookup *rule.Goal) Relation
	// Computed describes a predicate's relation if the plan can Read it, and is otherwise nil.
	Computed(p *rule.Predicate) Relation
	// Observed returns the matches for each lookup that an earlier plan of the rule has met, if
	// they were far more than it expected. Otherwise it returns 0.
	Observed(Lookup) float64
}

// Lookup is an atom of a rule, with the columns by which it is searched.
type Lookup struct {
	Goal *rule.Goal
	Key  rows.Columns
}

// Relation describes a set of rows. Both numbers may be estimates.
type Relation interface {
	Rows() float64
	Distinct(column int) float64
}

// Costs are in units of about one row read from memory.
const (
	lookupCost      = 2
	largeLookupCost = 5 // in a relation that does not fit the processor's cache
	largeRows       = 16_000
	tableCost       = 20 // to find or make a table
	solveCost       = 30
	rangeCost       = 30 // to find the ends of a Range
)

// These shares of rows are assumed to pass where statistics say nothing.
const (
	inequalitySelectivity = 0.3
	windowSelectivity     = 0.001 // between two bounds
	equalitySelectivity   = 0.05
	testSelectivity       = 0.8
	negationSelectivity   = 0.6
)

// estimate is what is expected at one point of a Body.
type estimate struct {
	bound rule.VarSet
	// rows counts the rows that arrive, and cost the work so far.
	rows, cost float64
	domains    *domain
}

// domain is a list that gives the number of values that a variable is drawn from. An
// earlier entry overrides a later one, so that estimates can share their tails.
type domain struct {
	variable int
	size     float64
	// relation, if not nil, gives the size. It is asked only when the size is needed.
	relation Relation
	column   int
	next     *domain
}

// domainOf returns 1 for a constant, and for a variable about which nothing is known.
func (e *estimate) domainOf(t rule.Term) float64 {
	const maxSearched = 200 // keeps planning linear for a huge rule
	for d, i := e.domains, 0; t.IsVar() && d != nil && i < maxSearched; d, i = d.next, i+1 {
		if d.variable == t.Var() && d.relation != nil {
			return max(d.relation.Distinct(d.column), 1)
		} else if d.variable == t.Var() {
			return d.size
		}
	}
	return 1
}

func (e *estimate) setDomain(t rule.Term, size float64) {
	if t.IsVar() {
		e.domains = &domain{variable: t.Var(), size: max(size, 1), next: e.domains}
	}
}

// pass adds a step that costs so much for each arriving row, and multiplies the rows.
func (e *estimate) pass(costPerRow, fanOut float64) {
	const huge = 1e30 // keeps long products finite
	e.cost = min(e.cost+e.rows*costPerRow, huge)
	e.rows = min(e.rows*fanOut, huge)
}

// matches returns how many rows of a relation match one arriving row, and notes the domains
// of the atom's variables. It assumes that the smaller of two joined domains lies within
// the larger (Selinger et al., "Access path selection in a relational database management
// system", 1979). Columns are seldom independent, so each further one counts for less.
func (e *estimate) matches(args []rule.Term, key rows.Columns, relation Relation) float64 {
	var divisors []float64
	for column, arg := range args {
		switch {
		case e.bound.HasAll(arg) || key.Has(column):
			distinct, known := relation.Distinct(column), e.domainOf(arg)
			divisors = append(divisors, max(distinct, known, 1))
			if known == 1 || distinct < known {
				e.setDomain(arg, distinct)
			}
		case arg.IsVar():
			e.domains = &domain{variable: arg.Var(), relation: relation, column: column, next: e.domains}
		}
	}
	slices.Sort(divisors)
	matches, weight := max(relation.Rows(), 0.5), 1.0
	for _, divisor := range slices.Backward(divisors) {
		matches /= math.Pow(divisor, weight)
		weight *= 0.7
	}
	if len(divisors) == len(args) {
		return min(matches, 0.9)
	}
	return matches
}

// passAtom adds a Scan, Read or Delta.
func (o *optimizer) passAtom(n *Node, e *estimate) {
	relation := o.relationOf(n)
	key := n.BoundColumns(e.bound)
	matches := max(e.matches(n.Args, key, relation), o.statistics.Observed(Lookup{n.Goal, key}))
	n.Matches = matches
	cost := float64(lookupCost)
	n.Large = relation.Rows() > largeRows
	if n.Large && key != 0 {
		cost = largeLookupCost
	}
	switch r := n.Range; {
	case r == nil:
	case r.Low != nil && r.High != nil:
		cost, matches = rangeCost, matches*windowSelectivity
	case r.Low != nil || r.High != nil:
		cost, matches = rangeCost, matches*inequalitySelectivity
	}
	if n.Exists {
		matches = min(matches, 0.9)
	}
	e.pass(cost+matches, matches)
}

func (o *optimizer) relationOf(n *Node) Relation {
	if n.Op == Scan {
		return o.statistics.Facts(n.Goal)
	}
	return o.statistics.Computed(n.Predicate)
}

// passCall adds a Call.
func (o *optimizer) passCall(n *Node, e *estimate) {
	callee := o.derived(n.Predicate)
	key := n.BoundColumns(e.bound) &^ n.Free
	if callee.isFunction {
		e.pass(tableCost+solveCost, 1)
		return
	}
	args := n.Args[:n.Predicate.Arity]
	key &= rows.All(len(args)) // leaves out the truth value of call_tv/2
	if column := bits.TrailingZeros64(uint64(key)); key.Len() == 1 && args[column].IsVar() {
		n.Coverage = min(e.rows, e.domainOf(args[column])) / max(callee.Distinct(column), 1)
	}
	// The columns that are bound but not passed do not reduce the answers that are read.
	read := (&estimate{domains: e.domains}).matches(args, key, callee)
	matches := e.matches(args, key, callee)
	keyArgs, _ := Split(args, key)
	switch {
	case n.Negated:
		e.pass(tableCost, negationSelectivity)
	case n.Exists:
		e.pass(tableCost, min(matches, 0.9))
	case o.isRecursive(n) && o.form.readsOwnTable(n, key):
		e.pass(lookupCost+read, matches)
	case o.isRecursive(n) && !o.form.keyVars().HasAll(keyArgs...):
		// Each such call makes as many again, and so on.
		b := max(e.rows, 1)
		e.pass(min(tableCost*(1+b+b*b+b*b*b), callee.cost/b)+read*tableCost, matches)
	case key == 0:
		e.cost += callee.cost
		e.pass(lookupCost+callee.rows, matches)
	default:
		e.pass(tableCost+read*min(callee.cost/callee.rows, tableCost), matches)
	}
}

// isRecursive reports whether a Call belongs to the Form that is being optimised, and calls its component.
func (o *optimizer) isRecursive(n *Node) bool {
	return o.depth == 0 && o.form != nil && n.Predicate.Members != nil && n.Predicate.Component == o.form.Pattern.Predicate.Component
}

// Split returns the operands in some columns, and the others.
func Split(operands []rule.Term, columns rows.Columns) (inside, outside []rule.Term) {
	for column, t := range operands {
		if columns.Has(column) {
			inside = append(inside, t)
		} else {
			outside = append(outside, t)
		}
	}
	return inside, outside
}

// passSimple adds a node that reads no relation and has no nodes inside it.
func (e *estimate) passSimple(n *Node) {
	binds := !n.Vars.Within(e.bound)
	switch {
	case n.Op == Between && binds:
		count := 1000.0
		if low, high := n.Args[0], n.Args[1]; low.IsNatural() && high.IsNatural() {
			count = float64(max(high.Word.Int()-low.Word.Int()+1, 1))
		}
		e.setDomain(n.Args[2], count)
		e.pass(count, count)
	case n.Op == Solve && binds:
		e.pass(solveCost, 2)
	case n.Op == Solve:
		e.pass(solveCost, testSelectivity)
	case n.Op == Equal && binds:
		size := max(e.domainOf(n.Args[0]), e.domainOf(n.Args[1]))
		e.setDomain(n.Args[0], size)
		e.setDomain(n.Args[1], size)
	case n.Op == Equal:
		size := max(e.domainOf(n.Args[0]), e.domainOf(n.Args[1]))
		e.pass(0.5, min(1/size, 0.5))
	case binds:
		e.pass(1, 1)
	case n.Op == Is || n.Op == Struct || n.Op == Compare && n.Comparison == arith.Equal:
		e.pass(1, equalitySelectivity)
	case n.Op == Between || n.Op == Compare && n.Comparison != arith.NotEqual:
		e.pass(1, inequalitySelectivity)
	case n.Op == Compare || n.Op == Differ || n.Op == Test:
		e.pass(1, testSelectivity)
	}
}

// derivedRelation is a guess at the relation of a predicate that has not been computed.
type derivedRelation struct {
	rows     float64
	distinct []float64
	// cost is that of computing it whole.
	cost float64
	// isFunction says that it cannot be computed whole, because it needs inputs.
	isFunction bool
}

func (r *derivedRelation) Rows() float64               { return r.rows }
func (r *derivedRelation) Distinct(column int) float64 { return min(r.distinct[column], r.rows) }

// derived estimates a predicate from its rules, to a limited depth. Nothing predicts the
// size of a recursion, so it is taken as a multiple of what its other rules give, and as
// costly: a bound call that proves too costly can still change to computing the whole
// relation, but not the reverse.
func (o *optimizer) derived(p *rule.Predicate) *derivedRelation {
	const maxDepth, defaultRows, recursiveGrowth = 8, 1000, 20
	if known := o.derivedRelations[p]; known != nil {
		return known
	}
	r := &derivedRelation{rows: defaultRows, cost: defaultRows * tableCost, distinct: slices.Repeat([]float64{defaultRows / 4}, p.Arity)}
	o.derivedRelations[p] = r
	if o.depth == maxDepth || p.Owner != nil {
		return r
	}
	form := asWritten(o.pool, OpenPattern(p))
	if !form.Usable() {
		r.isFunction = true
		return r
	}
	o.depth++
	defer func() { o.depth-- }()
	var total estimate
	distinct := make([]float64, p.Arity)
	for _, body := range form.Rules {
		if p.Members != nil && body.Any(func(n *Node) bool { return n.Op == Call && n.Predicate.Component == p.Component }) {
			continue
		}
		_, end := o.body(body, estimate{rows: 1}, nil, Set)
		total.rows += end.rows
		total.cost += end.cost
		for column, arg := range body[len(body)-1].Args {
			distinct[column] += end.domainOf(arg)
		}
	}
	if total.rows == 0 && p.Members != nil {
		return r
	}
	r.distinct = distinct
	r.rows = max(total.rows, 1)
	r.cost = max(total.cost, r.rows)
	if p.Members != nil {
		r.rows *= recursiveGrowth
		r.cost = max(r.cost, r.rows*tableCost)
		for column := range distinct {
			distinct[column] = max(distinct[column], math.Sqrt(r.rows))
		}
		return r
	}
	combinations := 1.0
	for _, size := range distinct {
		combinations *= max(size, 1)
	}
	r.rows = min(r.rows, combinations)
	return r
}
