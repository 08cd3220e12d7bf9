package fixpoint

import (
	"cmp"
	"errors"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

const (
	// batchRows bounds a batch. A rule with two recursive atoms joins a batch with itself twice,
	// so batches should be a small part of the relation.
	batchRows = 1 << 15
	// taskRows bounds the input of one task.
	taskRows = 512
)

// evaluation is the computation of one component. It keeps all its state between the tasks,
// so that it can pause.
type evaluation struct {
	*plan.Component
	evaluator *Evaluator
	relations map[*rule.Predicate]*relation
	rules     []*ruleCode   // all of them
	exits     []*ruleCode   // those that have not finished
	deltas    [][]*ruleCode // by the number of the member whose new rows they start from
	turn      int           // the number of the member whose new rows were taken last

	// scan reads the input of exits[0], from cursor on. It is nil before that rule starts.
	scan    eval.Reader
	cursor  eval.Cursor
	scanned bool // all of that input is in tasks

	// updates and joins are the tasks of the current batch that have not finished.
	updates, joins []task
	batchRules     []*ruleCode    // those of the joins, unless that is an exit
	inputs         [][]value.Word // scratch
	// workers[0] works alone. The others, which are made when first needed, work together.
	workers []*worker
	// supplemented is the Component to start again with, after errSupplemented.
	supplemented *plan.Component
	chargedBytes int64 // the part of the relations' memory that has been counted as steps
	usedHelpers  int   // the most goroutines that have worked beside the query's own
}

func (e *Evaluator) newEvaluation(component *plan.Component) *evaluation {
	v := &evaluation{Component: component, evaluator: e, relations: map[*rule.Predicate]*relation{}}
	// With more shards than goroutines, two seldom want the same one.
	const shardsPerProcessor, maxShards = 4, 64
	shards := min(shardsPerProcessor*e.processors(), maxShards)
	if e.processors() == 1 {
		shards = 1
	}
	for _, p := range component.Members {
		v.relations[p] = newRelation(p.Arity, component.Varying[p], shards, &e.bytes)
	}
	v.exits = v.addRules(component.Exits)
	for _, p := range component.Members {
		v.deltas = append(v.deltas, v.addRules(component.Deltas[p]))
	}
	v.workers = []*worker{v.newWorker(false)}
	return v
}

func (e *Evaluator) processors() int {
	return cmp.Or(e.options.Processors, e.context.Meter.Processors())
}

// run works until the relations are complete, or until an error, which may be errPaused.
func (v *evaluation) run() error {
	for {
		err := fault.Guard(v.runPhases)
		if !errors.Is(err, errSurprised) {
			return err
		}
	}
}

func (v *evaluation) runPhases() (err error) {
	for err == nil {
		switch {
		case len(v.joins) > 0:
			err = v.finishBatch()
		case len(v.exits) > 0:
			err = v.startExit()
		case v.findSupplement():
			err = errSupplemented
		case v.findNewRows():
			err = v.startBatches()
		default:
			return nil
		}
	}
	return err
}

// heldBytes returns the memory of the relations.
func (v *evaluation) heldBytes() (bytes int64) {
	for _, p := range v.Members {
		bytes += v.relations[p].bytes.Load()
	}
	return bytes
}

// discard gives back the memory of an evaluation that will not go on.
func (v *evaluation) discard() {
	v.releaseWorkers()
	v.evaluator.bytes.Add(-v.heldBytes())
}

func (v *evaluation) releaseWorkers() {
	for _, w := range v.workers {
		v.evaluator.bytes.Add(-w.bytes)
	}
	v.workers = nil
	if v.evaluator.context.Profile == nil {
		v.rules = nil
	}
	v.deltas = nil
}
