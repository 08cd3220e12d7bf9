package tabling

import (
	"github.com/ddbd/ddbd/internal/grow"
)

// Runner runs the clauses of a family. Start and Resume each begin an activation, which
// ends when it has no more alternatives. A method also returns, with its activation
// blocked, when Call gives a table that is not ready. Activations nest, so Continue and
// Abandon act on the Runner's innermost activation.
//
// A method that returns a Failure has ended its activation.
type Runner interface {
	// Start runs the clauses for a table.
	Start(Table) *Failure
	// Resume runs a suspension for each answer that Feed gives.
	Resume(Suspension) *Failure
	// Continue resumes a blocked activation after the call that blocked it. A non-nil
	// Failure is thrown from that call.
	Continue(*Failure) *Failure
	// Abandon ends a blocked activation, and reports whether its derivation was undefined.
	Abandon() (undefined bool)
}

// Failure is an error that propagates out of an activation.
type Failure struct {
	Err error
	// Undefined says that the derivation that threw rested on a delayed literal.
	Undefined bool
}

// task is the evaluation of one subgoal: first its clauses and then, if it
// leads a component, everything that the component needs to complete.
type task struct {
	base    int32 // the subgoal's position on the completion stack
	running Table // the owner of the task's current activation
	// resumed is the suspension that the current activation runs. It is 0 while the task
	// runs the subgoal's own clauses or a delayed negation.
	resumed Suspension
	// splitWork is the work spent on splitting the task's component, capped at
	// leaderSplitBudget.
	splitWork int32
}

// recordCounts holds the lengths of the Space's slices whose records are needed only
// until the component that made them completes.
type recordCounts struct{ suspensions, saved, atoms, rules int32 }

// watermark holds the record counts at the start of the task at the given depth, so
// that endTask can free what the task added. Deeper tasks that started with the same
// counts share the watermark.
type watermark struct {
	recordCounts
	depth int32
}

// Evaluate completes the table that Call has just opened, for a caller that cannot block.
// It is the only loop that runs subgoals, so the Go stack does not grow however deeply
// they nest. A Runner may call it too, but only for a table that cannot depend on any
// that is incomplete.
func (s *Space) Evaluate() *Failure {
	outerTasks := len(s.tasks)
	for {
		s.meter.Tick()
		var failure *Failure
		if s.opened != 0 {
			failure = s.start()
		} else if id := s.next(); id != 0 {
			failure = s.resume(id)
		} else {
			s.endTask()
			if len(s.tasks) == outerTasks {
				return nil
			}
			if !s.finishIfSubsumed() {
				failure = s.runner().Continue(nil)
			}
		}
		for failure != nil {
			s.unwind(failure)
			if len(s.tasks) == outerTasks {
				return failure
			}
			failure = s.runner().Continue(failure)
		}
	}
}

// runner returns the Runner of the top task's current activation.
func (s *Space) runner() Runner { return s.Family(s.tasks[len(s.tasks)-1].running).Runner }

// start pushes a task and a component for the table that Call opened, and runs the
// table's clauses.
func (s *Space) start() *Failure {
	t := s.opened
	base := int32(len(s.stack))
	s.opened = 0
	table := &s.tables[t]
	s.statuses[t].state = incomplete
	table.position = base
	table.pending = 1 // for its clauses
	s.stack = grow.Append(s.stack, t)
	s.components = grow.Append(s.components, component{first: base, negations: int32(len(s.negations))})
	now := recordCounts{int32(len(s.suspensions)), int32(len(s.saved)), int32(len(s.atoms)), int32(len(s.rules))}
	if n := len(s.watermarks); n == 0 || s.watermarks[n-1].recordCounts != now {
		s.watermarks = grow.Append(s.watermarks, watermark{now, int32(len(s.tasks))})
	}
	s.tasks = grow.Append(s.tasks, task{base: base, running: t})
	f := s.families[table.family]
	f.created++
	s.counts.Created++
	s.splitBudget += splitWorkPerRecord
	return f.Runner.Start(t)
}

// resume runs a suspension as the top task's next activation.
func (s *Space) resume(id Suspension) *Failure {
	task := &s.tasks[len(s.tasks)-1]
	task.running = s.suspensions[id].owner
	task.resumed = id
	if s.suspensions[id].role == delayedNegation {
		task.resumed = 0
	}
	return s.runner().Resume(id)
}

// next accounts for the activation that has just ended, and returns the suspension that
// the top task should run now. It returns 0 if the task's subgoal is complete or has
// joined the component of an older subgoal.
func (s *Space) next() Suspension {
	task := &s.tasks[len(s.tasks)-1]
	if task.resumed != 0 {
		s.parkOrRetire(task.resumed)
	} else {
		s.decrementPending(task.running)
	}
	for s.drainCompletable(); s.leads(task); s.drainCompletable() {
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

// leads reports whether the task is the leader of the top component: the task of its
// oldest subgoal, which is responsible for completing it.
func (s *Space) leads(t *task) bool {
	return len(s.components) > 0 && s.components[len(s.components)-1].first >= t.base
}

// endTask pops the top task. If none of the task's tables is left on the completion
// stack, it frees the records made since the task started. Otherwise the task's split
// work is charged to its caller.
func (s *Space) endTask() {
	task := &s.tasks[len(s.tasks)-1]
	if int(task.base) == len(s.stack) {
		before := s.watermarks[len(s.watermarks)-1]
		s.suspensions = s.suspensions[:before.suspensions]
		s.saved = s.saved[:before.saved]
		s.atoms = s.atoms[:before.atoms]
		s.rules = s.rules[:before.rules]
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

// unwind propagates a Failure out of the component in which it arose. It abandons the
// component's activations and discards its incomplete tables, so that no table is left
// half filled.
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
	s.completable = s.completable[:0]
	s.endTask()
}

// discard resets an incomplete table to unevaluated, so that a later call evaluates it
// afresh.
func (s *Space) discard(t Table) {
	old := s.tables[t]
	if s.Complete(t) {
		return
	}
	if s.families[old.family].Width > 0 && old.answers != 0 {
		s.setBytes -= int64(s.sets[old.answers].bytes)
		s.sets[old.answers] = nil
	}
	s.tables[t] = table{family: old.family, key: old.key}
	s.statuses[t] = status{}
}
