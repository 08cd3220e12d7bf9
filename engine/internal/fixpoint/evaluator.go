package fixpoint

import (
	"errors"
	"math"
	"sync"
	"sync/atomic"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
)

// Options change the strategy, so that tests can compare results. With KeepOrder no relation
// is computed whole. With Eager, every threshold of size is as low as it can be.
type Options struct {
	plan.Options
	// Processors, if not 0, is how many goroutines a phase uses, however busy the machine is.
	Processors int
}

// Evaluator holds the whole relations of one query. Only the query's goroutine may call it.
type Evaluator struct {
	context *eval.Context
	options Options
	// components is by the number of the component. It has an entry for each that has been
	// called on the kernel and may be computed whole.
	components map[int]*component
	complete   map[*rule.Predicate]*relation
	facts      *plan.FactStatistics // nil until it is needed

	// deadline is the count of steps at which the running attempts pause.
	deadline int64
	// lock guards the Context while several goroutines work.
	lock  sync.Mutex
	bytes atomic.Int64
}

// component is what a query knows about one recursive component, or one predicate that is not recursive.
type component struct {
	predicate *rule.Predicate // any of the members
	adapters  []*adapter      // of its members' families
	// demand counts the steps that its tables have taken, and attempted those of its attempts.
	demand, attempted int64
	// nextAttempt is the demand at which to think about an attempt again.
	nextAttempt         int64
	baseRows, wholeCost float64 // each is 0 until it is needed

	evaluation *evaluation // the one that is paused, running or finished, or nil
	isComplete bool
	// tooLarge says that an attempt took too much memory, so no other is made.
	tooLarge bool
	// raises says that some rule raised an error. Tables then decide whether the query meets it.
	raises bool
}

// unlimited is the budget of an evaluation that is not an attempt.
const unlimited = math.MaxInt64 / 2

var (
	errPaused       = errors.New("the attempt has used its budget")
	errTooLarge     = errors.New("the attempt takes too much memory")
	errSurprised    = errors.New("a rule must be planned again")
	errSupplemented = errors.New("the evaluation must start again with a supplementary relation")
)

// New returns an Evaluator that has computed nothing.
func New(context *eval.Context, options Options) *Evaluator {
	return &Evaluator{context: context, options: options, deadline: unlimited}
}

// Bytes estimates the memory that the Evaluator holds.
func (e *Evaluator) Bytes() int64 { return e.bytes.Load() }

// Largest returns the predicate whose unfinished relation has the most rows, and that number.
// The predicate is nil if there is none.
func (e *Evaluator) Largest() (largest *rule.Predicate, most int) {
	for _, c := range e.components {
		if c.evaluation == nil || c.isComplete {
			continue
		}
		for p, r := range c.evaluation.relations {
			if all, _ := r.count(); all > most || largest == nil {
				largest, most = p, all
			}
		}
	}
	return largest, most
}

func (e *Evaluator) componentOf(p *rule.Predicate) *component {
	c := e.components[p.Component]
	if c == nil {
		if e.components == nil {
			e.components = map[int]*component{}
		}
		c = &component{predicate: p}
		e.components[p.Component] = c
	}
	return c
}

func (e *Evaluator) properties(p *rule.Predicate) plan.Properties {
	if e.options.KeepOrder || !p.Tabled || p.Origin != rule.User {
		return plan.Properties{}
	}
	return plan.PropertiesOf(e.context.Pool, p)
}

func (e *Evaluator) isPastDeadline() bool { return e.context.Meter.Steps() >= e.deadline }

// compute works on a predicate's component for up to so many steps, and reports whether the
// predicate's relation is complete. An exceeded limit ends the query through fault.Abort.
func (e *Evaluator) compute(p *rule.Predicate, budget int64) bool {
	c := e.componentOf(p)
	if e.complete[p] != nil || e.reuse(p) {
		return true
	}
	start, outer := e.context.Meter.Steps(), e.deadline
	isAttempt := budget != unlimited || outer != unlimited
	if c.raises || c.tooLarge && isAttempt {
		return false
	}
	if c.evaluation == nil {
		c.evaluation = e.newEvaluation(plan.ComponentOf(e.context.Pool, p))
	}
	e.deadline = min(outer, start+budget)
	err := c.evaluation.run()
	for errors.Is(err, errSupplemented) {
		c.evaluation.discard()
		c.evaluation = e.newEvaluation(c.evaluation.supplemented)
		err = c.evaluation.run()
	}
	e.deadline = outer
	c.attempted += e.context.Meter.Steps() - start
	switch _, isException := errors.AsType[*exception.Exception](err); {
	case err == nil:
		c.isComplete = true
		e.publish(c.evaluation)
	case errors.Is(err, errPaused):
	case errors.Is(err, errTooLarge) || isException:
		c.tooLarge, c.raises = !isException, isException
		c.evaluation.discard()
		c.evaluation = nil
	default:
		fault.Abort(err)
	}
	return err == nil
}

// reuse takes a relation from a complete table, which may come from the cache, and reports
// whether there is one.
func (e *Evaluator) reuse(p *rule.Predicate) bool {
	if p.Arity == 0 {
		return false
	}
	answers, ok := e.context.Space.WholeRelation(e.context.Family(plan.OpenPattern(p)).Family)
	if ok {
		e.setComplete(p, relationOfTable(answers, &e.bytes))
	}
	return ok
}

// publish makes the relations of a finished evaluation available to rules, tables and the cache.
func (e *Evaluator) publish(finished *evaluation) {
	finished.releaseWorkers()
	for _, p := range finished.Members {
		r := finished.relations[p]
		if p.Owner != nil {
			r.addBytes(-int(r.bytes.Load()))
			delete(finished.relations, p) // a supplementary relation, which no other rule reads
			continue
		}
		r.finish()
		e.setComplete(p, r)
		if p.Arity > 0 && e.context.Space.Adopt(e.context.Family(plan.OpenPattern(p)).Family, r.table) {
			r.shareWithTable()
		}
	}
}

func (e *Evaluator) setComplete(p *rule.Predicate, r *relation) {
	if e.complete == nil {
		e.complete = map[*rule.Predicate]*relation{}
	}
	e.complete[p] = r
	for _, a := range e.componentOf(p).adapters {
		if a.family.Pattern.Predicate == p {
			a.useRelation(r)
		}
	}
}
