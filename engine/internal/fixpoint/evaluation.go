package fixpoint

import (
	"cmp"
	"slices"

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
	scan   eval.Reader
	cursor eval.Cursor

	// updates and joins are the tasks of the current batch that have not finished.
	updates, joins []task
	inputs         [][]value.Word // scratch
	// workers[0] works alone. The others, which are made when first needed, work together.
	workers     []*worker
	usedHelpers int // the most goroutines that have worked beside the query's own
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
	return fault.Guard(func() error {
		for {
			if err := v.runPhase(&v.updates); err != nil {
				return err
			}
			if err := v.runPhase(&v.joins); err != nil {
				return err
			}
			var err error
			if len(v.exits) > 0 {
				err = v.startExit()
			} else if v.findNewRows() {
				err = v.startBatch()
			} else {
				return nil
			}
			if err != nil {
				return err
			}
		}
	})
}

// startExit makes the tasks for the next part of a rule that reads no member.
func (v *evaluation) startExit() error {
	r := v.exits[0]
	if v.scan == nil {
		if err := v.prepare(r); err != nil {
			return err
		}
	}
	input := r.code.Input
	if input == nil {
		v.exits = v.exits[1:]
		v.joins = append(v.joins, task{rule: r})
		return nil
	}
	var flat []value.Word
	var err error
	if v.scan == nil {
		v.scan = v.scanOf(input)
		flat, v.cursor, err = v.scan.Rows(nil)
	} else {
		flat, v.cursor, err = v.scan.More(v.cursor)
	}
	for taken := 0; err == nil; flat, v.cursor, err = v.scan.More(v.cursor) {
		for part := range slices.Chunk(flat, taskRows*len(input.Args)) {
			v.joins = append(v.joins, task{rule: r, input: part})
		}
		taken += len(flat) / len(input.Args)
		if v.cursor == 0 {
			v.exits, v.scan = v.exits[1:], nil
		}
		if v.cursor == 0 || taken >= 4*batchRows {
			break
		}
	}
	return err
}

func (v *evaluation) scanOf(input *plan.Node) eval.Reader {
	if input.Op == plan.Read {
		return pageReader{&v.evaluator.complete[input.Predicate].table}
	}
	return v.evaluator.context.Reader(input.Goal, 0)
}

// findNewRows gives the turn to the next member that has new rows, and reports whether there is one.
func (v *evaluation) findNewRows() bool {
	for range v.Members {
		v.turn = (v.turn + 1) % len(v.Members)
		if all, taken := v.relations[v.Members[v.turn]].count(); all > taken && v.Members[0].Members != nil {
			return true
		}
	}
	return false
}

// startBatch takes some new rows of the member whose turn it is, and makes the tasks for them.
func (v *evaluation) startBatch() error {
	source, rules := v.relations[v.Members[v.turn]], v.deltas[v.turn]
	for _, r := range rules {
		r.isIdle = slices.ContainsFunc(r.joined, func(other *relation) bool {
			_, taken := other.count()
			return other != source && taken == 0
		})
		if r.isIdle {
			continue
		}
		if err := v.prepare(r); err != nil {
			return err
		}
	}
	if v.Local && !slices.ContainsFunc(rules, func(r *ruleCode) bool { return r.code.Serial }) {
		v.startClosures(source, rules)
		return nil
	}
	v.inputs = v.inputs[:0]
	for _, s := range source.shards {
		for end := min(s.Len(), s.taken+batchRows/len(source.shards)); s.taken < end; {
			flat, count := s.slice(s.taken, min(end-s.taken, taskRows))
			v.inputs = append(v.inputs, flat)
			s.taken += count
		}
	}
	for _, r := range rules {
		if r.isIdle {
			continue
		}
		for _, need := range r.needs {
			x := need.index
			isListed := slices.ContainsFunc(v.updates, func(t task) bool { return t.index == x })
			if (!need.optional || x.wanted.Load() || x.exists.Load()) && !isListed && (x.behind() > 0 || !x.exists.Load()) {
				v.updates = append(v.updates, task{index: x})
			}
		}
		for _, input := range v.inputs {
			v.joins = append(v.joins, task{rule: r, input: input})
		}
	}
	return nil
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
