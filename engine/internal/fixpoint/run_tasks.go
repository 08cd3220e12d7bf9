package fixpoint

import (
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
)

// minParallelSteps is the work, about a tenth of a millisecond, below which waking other
// goroutines costs more than it gains.
const minParallelSteps = 6000

// task is a piece of work: it groups some new rows, updates an index, closes a shard, or runs a rule.
// Running a task again does no harm, so one that is interrupted simply stays on its list.
type task struct {
	grouped *relation
	index   *index
	closure *closure
	rule    *ruleCode
	input   []value.Word
	done    bool
}

func (t *task) isSerial() bool {
	if t.closure != nil {
		return slices.ContainsFunc(t.closure.rules, (*ruleCode).isSerial)
	}
	return t.rule != nil && t.rule.isSerial()
}

// expectedSteps estimates the work of a task from what its rule has done so far.
func (t *task) expectedSteps() int64 {
	switch {
	case t.index != nil:
		return int64(stepsPerIndexedRow * t.index.behind())
	case t.grouped != nil:
		return int64(len(t.input))
	case t.closure != nil:
		return t.closure.expectedSteps()
	}
	return int64(len(t.input)) * (2 + t.rule.steps.Load()/(t.rule.rowsRun.Load()+1))
}

// runPhase runs a list of tasks, and leaves on it those that an error kept from finishing.
func (v *evaluation) runPhase(tasks *[]task) (err error) {
	if len(*tasks) == 0 {
		return nil
	}
	defer func() { *tasks = slices.DeleteFunc(*tasks, func(t task) bool { return t.done }) }()
	alone := v.workers[0]
	defer alone.kernel.Recover()
	// The estimates improve as tasks run, so the question is asked again after each stretch of work.
	askAt := alone.meter.Steps()
	for i := range *tasks {
		t := &(*tasks)[i]
		if !t.done && !t.isSerial() && alone.meter.Steps() >= askAt {
			askAt = alone.meter.Steps() + minParallelSteps/4
			if err := v.runTogether((*tasks)[i:]); err != nil {
				return err
			}
		}
		if t.done {
			continue
		}
		if err := alone.run(t); err != nil {
			return err
		}
	}
	if v.evaluator.options.Eager {
		alone.running = nil
		alone.checkLimits()
	}
	return nil
}

// runTogether runs the tasks that are not serial on several goroutines, if they are worth it and
// there are idle processors.
func (v *evaluation) runTogether(tasks []task) error {
	e := v.evaluator
	count, steps := 0, int64(0)
	for i := range tasks {
		if t := &tasks[i]; !t.done && !t.isSerial() {
			count++
			steps += t.expectedSteps()
		}
	}
	helpers := min(count, e.processors()) - 1
	if helpers <= 0 || steps < minParallelSteps && !e.options.Eager {
		return nil
	}
	if e.options.Processors == 0 {
		helpers = e.context.Meter.Borrow(min(helpers, int(steps/(minParallelSteps/2))))
		defer e.context.Meter.Return(helpers)
	}
	if helpers == 0 {
		return nil
	}
	v.usedHelpers = max(v.usedHelpers, helpers)
	for len(v.workers) < helpers+2 {
		v.workers = append(v.workers, v.newWorker(true))
	}
	team := &team{tasks: tasks}
	var group sync.WaitGroup
	for _, w := range v.workers[2 : helpers+2] {
		group.Go(func() { team.work(w) })
	}
	team.work(v.workers[1])
	group.Wait()
	return team.err
}

// team is the goroutines that share the tasks of a phase.
type team struct {
	tasks   []task
	next    atomic.Int64
	stopped atomic.Bool
	lock    sync.Mutex
	err     error // the one that ends the phase
}

// errStopped ends the task of a worker when another has failed.
var errStopped = errors.New("another worker has failed")

// work takes tasks until none is left. Whatever goes wrong ends the phase, never the process.
func (t *team) work(w *worker) {
	w.team = t
	t.fail(fault.Contain(func() error {
		for i := t.next.Add(1) - 1; i < int64(len(t.tasks)) && !t.stopped.Load(); i = t.next.Add(1) - 1 {
			if next := &t.tasks[i]; !next.done && !next.isSerial() {
				if err := w.run(next); err != nil {
					return err
				}
			}
		}
		return nil
	}))
	w.kernel.Recover()
	t.fail(fault.Contain(w.flush))
}

// fail records an error, if it is not nil. An error of the query outranks a pause.
func (t *team) fail(err error) {
	if err == nil || errors.Is(err, errStopped) {
		return
	}
	t.lock.Lock()
	defer t.lock.Unlock()
	t.stopped.Store(true)
	if t.err == nil || errors.Is(t.err, errPaused) || errors.Is(t.err, errSurprised) {
		t.err = err
	}
}
