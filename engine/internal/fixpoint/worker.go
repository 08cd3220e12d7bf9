package fixpoint

import (
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/kernel"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// worker is the state of one goroutine in an evaluation.
type worker struct {
	evaluation *evaluation
	number     int
	kernel     *kernel.Kernel
	// meter is the worker's own, so that an attempt pauses only inside a task, never inside the
	// evaluation of a table that the task has called.
	meter       *meter.Meter
	bytes       int64 // its part of Evaluator.bytes
	team        *team // nil for the worker that works alone
	bufferWords int   // the capacity of its sinks' buffers
	grouper     grouper
	sinks       map[*relation]*sink
	// ownsShard says that no other goroutine adds to the shard that the running task adds to.
	ownsShard bool
	running   *ruleCode // nil unless the task runs a rule
}

func (v *evaluation) newWorker(together bool) *worker {
	e := v.evaluator
	w := &worker{evaluation: v, number: len(v.workers), sinks: map[*relation]*sink{}}
	w.meter = meter.NewDelegate(w.checkLimits)
	if together {
		w.kernel = kernel.NewWorker(e.context, w.meter, &e.lock)
	} else {
		w.kernel = kernel.NewWorker(e.context, w.meter, nil)
	}
	return w
}

// checkLimits passes the worker's steps to the query's Meter, and ends the task if the query
// or the attempt must stop.
func (w *worker) checkLimits() {
	e := w.evaluation.evaluator
	if w.team != nil {
		if w.team.stopped.Load() {
			fault.Abort(errStopped)
		}
		e.lock.Lock()
		defer e.lock.Unlock()
	}
	bytes := w.kernel.Bytes() + int64(8*w.bufferWords)
	e.bytes.Add(bytes - w.bytes)
	w.bytes = bytes
	steps := w.kernel.TakeSteps()
	// A new row costs several times what a duplicate does, so memory counts as work too.
	const bytesPerStep = 4
	held := w.evaluation.heldBytes()
	grown := max(held-w.evaluation.chargedBytes, 0)
	w.evaluation.chargedBytes += grown
	e.context.Meter.Spend(int(steps + grown/bytesPerStep))
	if r := w.running; r != nil && !e.options.Eager {
		for lookup, matches := range r.jobs[w.number].Surprises() {
			// A lookup that has surprised before does so again only if it has grown as much again.
			if matches > 4*r.observed[lookup] {
				r.observed[lookup] = matches
				r.surprised = true
			}
		}
		if r.surprised {
			fault.Abort(errSurprised)
		}
	}
	if e.deadline == unlimited {
		return
	}
	// An attempt gives up when it holds over half as much memory as is left. If the tables hold at
	// least a quarter as much as it does, it may go on to four times what is left.
	if held > e.context.Meter.Room()/2 && held > 4*e.context.Space.Bytes() || held > 4*e.context.Meter.Room() {
		fault.Abort(errTooLarge)
	}
	if e.isPastDeadline() {
		fault.Abort(errPaused)
	}
}

func (w *worker) run(t *task) (err error) {
	w.running = nil
	w.ownsShard = w.team == nil || t.closure != nil
	switch {
	case t.grouped != nil:
		w.grouper.group(t.grouped, t.input)
	case t.index != nil:
		t.index.update(w.meter)
	case t.closure != nil:
		err = t.closure.run(w)
	default:
		start := w.kernel.Usage()
		err = w.apply(t.rule, t.input)
		used := w.kernel.Usage().Since(start)
		t.rule.rowsRun.Add(int64(len(t.input)))
		t.rule.steps.Add(used.Steps)
		if used.IsContended() {
			t.rule.contended.Store(true)
		}
	}
	t.done = err == nil
	return err
}

// apply runs a rule on some rows.
func (w *worker) apply(r *ruleCode, input []value.Word) error {
	if profile := w.evaluation.evaluator.context.Profile; profile != nil && w.team == nil {
		defer profile.Charge(profile.Charge(profile.Of(r.form.Pattern.Predicate)))
	}
	if r.jobs[w.number] == nil {
		r.jobs[w.number] = w.kernel.Job(r.code, sources{w, r}, w.sinkFor(r.head))
	}
	w.running = r
	w.meter.Tick()
	return r.jobs[w.number].Run(input)
}

// sources is the kernel.Sources of one rule on one worker.
type sources struct {
	worker *worker
	rule   *ruleCode
}

func (s sources) Reader(p *rule.Predicate, key rows.Columns) eval.Reader {
	for _, need := range s.rule.needs {
		if x := need.index; need.predicate == p && x.key == key {
			if x.exists.Load() {
				return x.reader()
			}
			x.wanted.Store(true)
			return nil
		}
	}
	return s.worker.evaluation.evaluator.complete[p].reader(key, s.worker.meter)
}
