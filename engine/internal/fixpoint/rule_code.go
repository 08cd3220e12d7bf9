package fixpoint

import (
	"slices"
	"sync/atomic"

	"github.com/ddbd/ddbd/engine/internal/kernel"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
)

// ruleCode is one rule of an evaluation, with its current plan.
type ruleCode struct {
	form *plan.Form
	head *relation
	// reads has the members that the rule mentions, and joined those without whose rows it has no answer.
	reads, joined []*relation

	code *kernel.Code // nil until the rule is first planned
	// sizes has the rows of reads, and completed the number of complete relations, when it was planned.
	sizes     []int
	completed int
	plannedAt int64 // the query's steps by then
	// observed has the lookups that found far more rows than a plan expected (compare Stillger,
	// Lohman, Markl and Kandil, "LEO: DB2's learning optimizer", 2001). surprised says that the
	// current plan has added to it.
	observed  map[plan.Lookup]float64
	surprised bool
	needs     []need
	jobs      []*kernel.Job // by worker; each is made when first needed
	// retired has what earlier plans of the rule have counted for a profile.
	retired []countedPlan

	// rowsRun and steps measure its work so far.
	rowsRun, steps atomic.Int64
	reviewedAt     int64 // its steps when a supplementary relation was last considered
	// contended says that it takes the Context's lock too often to gain from more goroutines.
	contended atomic.Bool
}

// need is an index on a member that a rule's code reads.
type need struct {
	predicate *rule.Predicate
	index     *index
	optional  bool
}

func (v *evaluation) addRules(forms []*plan.Form) (added []*ruleCode) {
	for _, form := range forms {
		r := &ruleCode{form: form, head: v.relations[form.Pattern.Predicate], observed: map[plan.Lookup]float64{}}
		body := form.Rules[0]
		body.Walk(func(n *plan.Node) {
			if n.Op == plan.Read || n.Op == plan.Delta {
				r.reads = append(r.reads, v.relations[n.Predicate])
			}
			if n.Op == plan.Read && slices.Contains(body, n) {
				r.joined = append(r.joined, v.relations[n.Predicate])
			}
		})
		added = append(added, r)
	}
	v.rules = append(v.rules, added...)
	return added
}

func (r *ruleCode) isSerial() bool { return r.code.Serial || r.contended.Load() }

// isStale reports whether the relations have changed enough for another plan to be better.
func (r *ruleCode) isStale(e *Evaluator) bool {
	const growth, slack = 4, 64
	if r.code == nil || r.surprised {
		return true
	}
	if r.code.Serial && (r.completed != len(e.complete) || e.context.Meter.Steps() > growth*r.plannedAt+minDemand) {
		return true // it may now be able to read a relation that it calls
	}
	for i, read := range r.reads {
		if all, _ := read.count(); all > growth*r.sizes[i]+slack || e.options.Eager && all > r.sizes[i] {
			return true
		}
	}
	return false
}

// prepare plans a rule if it has no plan or a stale one. It may compute relations that the rule calls.
func (v *evaluation) prepare(r *ruleCode) error {
	e := v.evaluator
	if !r.isStale(e) {
		return nil
	}
	var optimized *plan.Form
	for before := -1; before != len(e.complete); {
		before = len(e.complete)
		optimized = plan.Optimize(e.context.Pool, r.form, plan.Set, e.statisticsFor(v.relations, r.observed), e.options.Options)
		e.computeCallees(optimized.Rules[0], 1, true)
		if e.isPastDeadline() {
			return errPaused
		}
	}
	r.completed, r.plannedAt = len(e.complete), e.context.Meter.Steps()
	r.surprised = false
	r.sizes = r.sizes[:0]
	for _, read := range r.reads {
		all, _ := read.count()
		r.sizes = append(r.sizes, all)
	}
	if r.code == nil || !r.code.Form.SameOrder(optimized) {
		v.generate(r, optimized)
	}
	return nil
}

func (v *evaluation) generate(r *ruleCode, optimized *plan.Form) {
	context := v.evaluator.context
	if r.code != nil && context.Profile != nil {
		r.retired = append(r.retired, r.counted())
	}
	r.code = kernel.Generate(context.Pool, optimized, kernel.Target{
		Job: true, Varying: r.head.varying, Counted: context.Profile != nil,
		Growing: func(p *rule.Predicate) bool { return v.relations[p] != nil },
	})
	r.jobs = make([]*kernel.Job, v.evaluator.processors()+1)
	r.needs = nil
	r.code.Needs(func(read *plan.Node, key rows.Columns, optional bool) {
		if member := v.relations[read.Predicate]; member != nil {
			r.needs = append(r.needs, need{read.Predicate, member.indexOn(key), optional})
		}
	})
}

// computeCallees tries to compute the relations that a planned Body calls, since a rule that
// reads them can be planned with their true sizes and can run in parallel. arriving estimates how
// often the Body runs, and certain says that it will.
func (e *Evaluator) computeCallees(body plan.Body, arriving float64, certain bool) {
	var bound rule.VarSet
	for _, n := range body {
		e.computeCallees(n.Inner, arriving, false)
		for _, branch := range n.Branches {
			e.computeCallees(branch, arriving, false)
		}
		if n.Op == plan.Call && e.complete[n.Predicate] == nil && e.properties(n.Predicate).Finite {
			if budget := e.budgetFor(n, arriving, n.IsOpen() && !n.Vars.Intersects(bound), certain); budget > 0 {
				e.compute(n.Predicate, budget)
			}
		}
		bound = bound.Union(n.Vars)
		arriving, certain = n.Rows, false
	}
}

// budgetFor returns the steps that the whole relation of a Call is worth. As a rule those are the
// steps that its calls would spend on making tables.
func (e *Evaluator) budgetFor(call *plan.Node, calls float64, isOpen, certain bool) int64 {
	const minCoverage, minShareOfFacts = 0.25, 1.0 / 64
	c := e.componentOf(call.Predicate)
	base := e.baseRows(c)
	switch {
	case isOpen && certain:
		return unlimited
	case call.Coverage >= minCoverage && calls >= minShareOfFacts*base && !call.Exists:
		return unlimited / 2 // the calls would ask for much of it anyway
	case isOpen:
		calls = 2 * base
	}
	budget := int64(tableSteps * min(calls, 2*base))
	// Most relations cost a small multiple of their facts, and are worth that in a query of their size.
	budget = max(budget, min(int64(128*base), 2*(e.context.Meter.Steps()-e.wasted())))
	budget -= c.attempted
	if budget < minAttempt && !e.options.Eager {
		return 0
	}
	return max(budget, 1)
}

// wasted returns the steps of the attempts that have not ended in a relation.
func (e *Evaluator) wasted() (steps int64) {
	for _, c := range e.components {
		if !c.isComplete {
			steps += c.attempted
		}
	}
	return steps
}

// minAttempt is the budget below which an attempt would cost more to plan than it could save.
const minAttempt = 1000
