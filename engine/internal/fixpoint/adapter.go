package fixpoint

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/kernel"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/tabling"
)

const (
	// tableSteps is about what it costs to make a table, in steps.
	tableSteps = 30
	// minDemand is the demand below which no attempt is considered, so that small queries pay nothing.
	minDemand = 20_000
	// minWholeRows is the number of facts below which a Prolog predicate keeps to its tables.
	minWholeRows = 1000
)

// adapter is the tabling.Runner of a family whose predicate can be computed whole. It runs the
// tables until their demand reaches the estimated cost of the whole relation. From then on it
// gives attempts steps in proportion to those of the tables, so neither way can lose by much. Once the
// relation is complete, the tables that are under way take their answers from it.
type adapter struct {
	*kernel.Runner
	evaluator *Evaluator
	family    *eval.Family
	form      *plan.Form
	component *component
	counted   int64 // how many of the Runner's steps are part of the component's demand
	// filled has the tables that were under way and have been given all their answers.
	filled map[tabling.Table]bool
}

// Adapt returns the Runner for a family, given the one that fills its tables.
func (e *Evaluator) Adapt(family *eval.Family, form *plan.Form, runner *kernel.Runner) tabling.Runner {
	p := family.Pattern.Predicate
	if form.Rewrite == plan.Reached {
		p = p.Owner // these tables add to the demand on the factored predicate, but never read its relation
	} else if !family.Pattern.IsLinear() {
		return runner
	}
	if !e.properties(p).Relation {
		return runner
	}
	a := &adapter{Runner: runner, evaluator: e, family: family, form: form, component: e.componentOf(p)}
	if p == family.Pattern.Predicate {
		a.component.adapters = append(a.component.adapters, a)
		if r := e.complete[p]; r != nil {
			a.useRelation(r)
		}
	}
	return a
}

func (a *adapter) useRelation(r *relation) {
	if !a.isOpen() {
		a.family.Index = &callReader{relation: r, key: a.family.Pattern.GroundColumns(), meter: a.evaluator.context.Meter}
		a.family.DropCovers()
	}
}

// isOpen reports whether the family's one table is the whole relation.
func (a *adapter) isOpen() bool { return a.family.KeyWidth == 0 && a.family.Width > 0 }

// Start implements tabling.Runner.
func (a *adapter) Start(table tabling.Table) *tabling.Failure {
	e, p := a.evaluator, a.family.Pattern.Predicate
	if a.isOpen() && (e.complete[p] != nil || a.prefersWhole()) && e.compute(p, unlimited) {
		e.context.Space.Fill(table, e.complete[p].table)
		e.complete[p].shareWithTable()
		return nil
	}
	a.component.demand += tableSteps
	if failure := a.reconsider(); failure != nil {
		return failure
	}
	if a.family.Index != nil {
		a.fill(table)
		return nil
	}
	return a.Runner.Start(table)
}

// Resume implements tabling.Runner.
func (a *adapter) Resume(id tabling.Suspension) *tabling.Failure {
	if failure := a.reconsider(); failure != nil {
		return failure
	}
	if a.family.Index == nil {
		return a.Runner.Resume(id)
	}
	space := a.evaluator.context.Space
	owner, _, _ := space.Suspended(id)
	a.fillOnce(owner)
	for !space.Complete(owner) && space.Feed(id).Count > 0 {
		a.evaluator.context.Meter.Tick()
	}
	return nil
}

// Continue implements tabling.Runner.
func (a *adapter) Continue(failure *tabling.Failure) *tabling.Failure {
	if failure != nil || a.family.Index == nil {
		return a.Runner.Continue(failure)
	}
	owner := a.Blocked()
	a.Abandon()
	a.fillOnce(owner)
	return nil
}

// prefersWhole reports whether an open call should skip tables altogether.
func (a *adapter) prefersWhole() bool {
	e, p := a.evaluator, a.family.Pattern.Predicate
	// In Prolog, an open call of one member may make only bound calls of the others, which
	// could end where their whole relations do not.
	endsAlike := e.properties(p).Finite || len(p.Members) <= 1
	return p.Datalog || endsAlike && (e.options.Eager || e.baseRows(a.component) >= minWholeRows)
}

// reconsider adds to the demand, and makes an attempt if one is due. It returns a Failure if
// these tables are themselves part of an attempt that must pause.
func (a *adapter) reconsider() *tabling.Failure {
	e, c := a.evaluator, a.component
	c.demand += a.Steps - a.counted
	a.counted = a.Steps
	if e.isPastDeadline() {
		return &tabling.Failure{Err: errPaused}
	}
	if c.demand >= c.nextAttempt && a.family.Index == nil && !c.isComplete {
		a.attempt()
	}
	return nil
}

func (a *adapter) attempt() {
	e, c := a.evaluator, a.component
	p := a.family.Pattern.Predicate
	if p.Owner != nil {
		p = p.Owner
	}
	switch {
	case c.demand < minDemand && !e.options.Eager:
		c.nextAttempt = minDemand
	case c.tooLarge || c.raises || !e.properties(p).Finite:
		c.nextAttempt = unlimited
	case e.options.Eager:
		// Tests then meet attempts that pause, and tables that are under way.
		c.nextAttempt = c.demand + 3*tableSteps
		if c.demand > 2*tableSteps {
			e.compute(p, c.demand)
		}
	default:
		threshold, share := a.attemptPolicy()
		c.nextAttempt = max(threshold, c.demand+c.demand/4)
		if budget := int64(share*float64(c.nextAttempt)) - c.attempted; c.demand >= threshold && budget > 0 {
			e.compute(p, budget)
		}
	}
}

// attemptPolicy returns the demand at which attempts begin, and the steps that they get for each step of demand.
func (a *adapter) attemptPolicy() (threshold int64, share float64) {
	base, cost := a.evaluator.baseRows(a.component), a.evaluator.wholeCost(a.component)
	if a.form.SpreadsDemand() {
		// Demand that has spread to several times the size of the data seldom stops short of all of it.
		return int64(min(max(base, cost), 4*base)), 2
	}
	// Each call costs only what it reaches, so there is less to gain, and more to lose.
	return int64(min(max(8*base, 2*cost), unlimited)), 0.5
}

func (a *adapter) fillOnce(table tabling.Table) {
	if a.filled == nil {
		a.filled = map[tabling.Table]bool{}
	}
	if !a.filled[table] && !a.evaluator.context.Space.Complete(table) {
		a.filled[table] = true
		a.fill(table)
	}
}

// fill gives a table its answers from the complete relation.
func (a *adapter) fill(table tabling.Table) {
	context := a.evaluator.context
	found, _, _ := a.family.Index.Rows(context.Space.Key(table))
	width := a.family.Width
	if width == 0 && len(found) > 0 {
		context.Space.Add(table, []value.Word{}, 0)
	}
	for ; width > 0 && len(found) > 0; found = found[width:] {
		context.Meter.Tick()
		context.Space.Add(table, found[:width], 0)
	}
}
