package tabling

import (
	"github.com/ddbd/ddbd/internal/grow"
)

// Runner runs the clauses of a family. Start and Resume each begin an
// activation, which ends when it has no more alternatives. A method also
// returns, with its activation blocked, when Call gives a table that is not
// ready. Activations nest, so Continue and Abandon mean the Runner's innermost.
//
// A method that returns a Failure has ended its activation.
type Runner interface {
	// Start runs the clauses for a table.
	Start(Table) *Failure
	// Resume runs a suspension for each answer that Feed gives.
	Resume(Suspension) *Failure
	// Continue goes on after the blocking call. A Failure is thrown from that call.
	Continue(*Failure) *Failure
	// Abandon ends a blocked activation, and reports whether its derivation was undefined.
	Abandon() (undefined bool)
}

// Failure is an error that leaves an activation.
type Failure struct {
	Err error
	// Undefined says that the derivation that threw rested on a delayed literal.
	Undefined bool
}

// task is the evaluation of one subgoal: first its clauses and then, if it
// leads a component, everything that the component needs to complete.
type task struct {
	base      int32      // the subgoal's position on the completion stack
	running   Table      // the owner of the task's current activation
	resumed   Suspension // what that activation is, unless it is the subgoal's clauses or a delayed negation
	splitWork int32      // spent on its component, up to ownSplitWork
}

// records counts what is of use only until the component that made it completes.
type records struct{ suspensions, saved, atoms, rules int32 }

// watermark is the records that there were when the task of some depth started,
// and the deeper ones up to the next watermark.
type watermark struct {
	records
	depth int32
}

// Evaluate completes the table that Call has just opened for the query itself.
// It is the only loop that runs subgoals, however deep they nest.
func (s *Space) Evaluate() *Failure {
	for {
		s.meter.Tick()
		var failure *Failure
		if s.opened != 0 {
			failure = s.start()
		} else if id := s.next(); id != 0 {
			failure = s.resume(id)
		} else if s.endTask(); len(s.tasks) == 0 {
			return nil
		} else if !s.overtaken() {
			failure = s.runner().Continue(nil)
		}
		for failure != nil {
			if s.unwind(failure); len(s.tasks) == 0 {
				return failure
			}
			failure = s.runner().Continue(failure)
		}
	}
}

func (s *Space) runner() Runner { return s.Family(s.tasks[len(s.tasks)-1].running).Runner }

func (s *Space) start() *Failure {
	t, base := s.opened, int32(len(s.stack))
	s.opened = 0
	table := &s.tables[t]
	s.standings[t].state, table.position, table.pending = incomplete, base, 1
	s.stack = grow.Append(s.stack, t)
	s.components = grow.Append(s.components, component{first: base, waiters: int32(len(s.waiters))})
	now := records{int32(len(s.suspensions)), int32(len(s.saved)), int32(len(s.atoms)), int32(len(s.rules))}
	if n := len(s.watermarks); n == 0 || s.watermarks[n-1].records != now {
		s.watermarks = grow.Append(s.watermarks, watermark{now, int32(len(s.tasks))})
	}
	s.tasks = grow.Append(s.tasks, task{base: base, running: t})
	f := s.families[table.family]
	f.created++
	s.counts.Created++
	s.splitCredit += splitWorkPerRecord
	return f.Runner.Start(t)
}

func (s *Space) resume(id Suspension) *Failure {
	task := &s.tasks[len(s.tasks)-1]
	task.running, task.resumed = s.suspensions[id].owner, id
	if s.suspensions[id].role == delayedWaiter {
		task.resumed = 0
	}
	return s.runner().Resume(id)
}

// next follows up the activation that has ended, and returns the suspension that
// the top task should run now. It returns 0 if the task's subgoal is complete or
// belongs to the component of an older one.
func (s *Space) next() Suspension {
	task := &s.tasks[len(s.tasks)-1]
	if task.resumed != 0 {
		s.rest(task.resumed)
	} else {
		s.lessPending(task.running)
	}
	for s.completeRipe(); s.leads(task); s.completeRipe() {
		id := s.dequeue()
		if id == 0 {
			id = s.resolveStall()
		}
		if id != 0 && !s.Complete(s.suspensions[id].owner) {
			return id
		}
	}
	return 0
}

// leads reports whether the top component is the task's to complete.
func (s *Space) leads(t *task) bool {
	return len(s.components) > 0 && s.components[len(s.components)-1].first >= t.base
}

func (s *Space) endTask() {
	task := &s.tasks[len(s.tasks)-1]
	if int(task.base) == len(s.stack) {
		before := s.watermarks[len(s.watermarks)-1]
		s.suspensions, s.saved = s.suspensions[:before.suspensions], s.saved[:before.saved]
		s.atoms, s.rules = s.atoms[:before.atoms], s.rules[:before.rules]
	} else if task.splitWork > 0 {
		s.tasks[len(s.tasks)-2].spendOnSplits(int(task.splitWork))
	}
	s.popTask()
}

func (s *Space) popTask() {
	s.tasks = s.tasks[:len(s.tasks)-1]
	if n := len(s.watermarks); int(s.watermarks[n-1].depth) == len(s.tasks) {
		s.watermarks = s.watermarks[:n-1]
	}
}

// unwind takes a Failure out of the component in which it arose. The incomplete
// tables there are discarded, so none is left half filled.
func (s *Space) unwind(failure *Failure) {
	for !s.leads(&s.tasks[len(s.tasks)-1]) {
		s.popTask()
		if s.runner().Abandon() {
			failure.Undefined = true
		}
	}
	task := &s.tasks[len(s.tasks)-1]
	for _, t := range s.stack[task.base:] {
		s.discard(t)
	}
	for s.leads(task) {
		s.popComponent()
	}
	s.ripe = s.ripe[:0]
	s.endTask()
}

func (s *Space) discard(t Table) {
	old := s.tables[t]
	if s.Complete(t) {
		return
	}
	if s.families[old.family].Width > 0 && old.answers != 0 {
		s.setBytes -= int64(s.sets[old.answers].bytes)
		s.sets[old.answers] = nil
	}
	s.tables[t], s.standings[t] = table{family: old.family, key: old.key}, standing{}
}
