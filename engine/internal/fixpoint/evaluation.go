package fixpoint

import (
	"cmp"
	"errors"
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

// finishBatch plans the rules of the current batch if need be, updates their indexes, and runs them.
func (v *evaluation) finishBatch() error {
	if len(v.exits) > 0 && v.exits[0].surprised {
		v.joins, v.scan, v.scanned = nil, nil, false // another plan may scan another atom, so the rule starts again
		return nil
	}
	v.updates = v.updates[:0]
	for _, r := range v.batchRules {
		if err := v.prepare(r); err != nil {
			return err
		}
		for _, need := range r.needs {
			x := need.index
			isListed := slices.ContainsFunc(v.updates, func(t task) bool { return t.index == x })
			if (!need.optional || x.wanted.Load() || x.exists.Load()) && !isListed && (x.behind() > 0 || !x.exists.Load()) {
				v.updates = append(v.updates, task{index: x})
			}
		}
	}
	if err := v.runPhase(&v.updates); err != nil {
		return err
	}
	return v.runPhase(&v.joins)
}

// startExit makes the tasks for the next part of a rule that reads no member.
func (v *evaluation) startExit() error {
	r := v.exits[0]
	if v.scanned {
		v.exits, v.scan, v.scanned = v.exits[1:], nil, false
		return nil
	}
	if v.scan == nil {
		if err := v.prepare(r); err != nil {
			return err
		}
	}
	input := r.code.Input
	if input == nil {
		v.scanned = true
		v.joins = append(v.joins, task{rule: r})
		return nil
	}
	for taken := 0; taken < 4*batchRows && !v.scanned; {
		flat, err := v.nextInput(input)
		if err != nil {
			return err
		}
		for part := range slices.Chunk(flat, taskRows*len(input.Args)) {
			v.joins = append(v.joins, task{rule: r, input: part})
		}
		taken += len(flat) / len(input.Args)
		v.scanned = v.cursor == 0
	}
	return nil
}

func (v *evaluation) nextInput(input *plan.Node) (flat []value.Word, err error) {
	if v.scan == nil {
		v.scan = v.scanOf(input)
		flat, v.cursor, err = v.scan.Rows(nil)
	} else {
		flat, v.cursor, err = v.scan.More(v.cursor)
	}
	return flat, err
}

func (v *evaluation) scanOf(input *plan.Node) eval.Reader {
	if input.Op == plan.Read {
		return pageReader{&v.evaluator.complete[input.Predicate].table}
	}
	return v.evaluator.context.Reader(input.Goal, 0)
}

// findSupplement looks for a rule of the last batch that has done most of the work so far, and would
// do far less with a supplementary relation. It reports whether it has set v.supplemented.
func (v *evaluation) findSupplement() bool {
	const minSteps, gain = 1_000_000, 16
	e := v.evaluator
	for _, r := range v.batchRules {
		steps := r.steps.Load()
		if (steps < minSteps || steps < 2*r.reviewedAt) && (!e.options.Eager || r.reviewedAt > 0 || steps == 0) {
			continue
		}
		r.reviewedAt = steps
		var total int64
		for _, other := range v.rules {
			total += other.steps.Load()
		}
		maxRows := float64(steps) / gain
		if e.options.Eager {
			maxRows = 2000
		} else if 3*steps < total {
			continue
		}
		if e.properties(v.Members[0]).Finite {
			v.supplemented = v.Supplement(e.context.Pool, r.form, e.statisticsFor(v.relations, r.observed), maxRows)
		}
		if v.supplemented != nil {
			return true
		}
	}
	return false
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

// startBatches starts a batch for the member whose turn it is. While the work is too little to
// share among goroutines, it adds a batch for each of the next members.
func (v *evaluation) startBatches() error {
	v.batchRules = v.batchRules[:0]
	first := v.turn
	for {
		if err := v.startBatch(); err != nil {
			return err
		}
		last := v.turn
		var steps int64
		for i := range v.joins {
			steps += v.joins[i].expectedSteps()
		}
		position := func(member int) int { return (member - first + len(v.Members)) % len(v.Members) }
		if steps >= 4*minParallelSteps || len(v.Members) == 1 || !v.findNewRows() || position(v.turn) <= position(last) {
			v.turn = last
			return nil
		}
	}
}

// startBatch takes some new rows of the member whose turn it is, and makes the tasks for them.
func (v *evaluation) startBatch() error {
	source := v.relations[v.Members[v.turn]]
	before := len(v.batchRules)
	for _, r := range v.deltas[v.turn] {
		joinsNothing := slices.ContainsFunc(r.joined, func(other *relation) bool {
			_, taken := other.count()
			return other != source && taken == 0
		})
		if !joinsNothing {
			v.batchRules = append(v.batchRules, r)
		}
	}
	if v.Local && !slices.ContainsFunc(v.batchRules, func(r *ruleCode) bool { return r.code == nil || r.code.Serial }) {
		v.startClosures(source)
		return nil
	}
	limit := batchRows / len(source.shards)
	if v.Local && v.batchRules[0].code == nil {
		limit = 1 // just enough to plan the rules
	}
	rules := v.batchRules[before:]
	if slices.ContainsFunc(rules, func(r *ruleCode) bool { return r.code != nil && r.code.WantsRuns() }) {
		if err := v.groupNewRows(source, limit); err != nil {
			return err
		}
	}
	v.inputs = v.inputs[:0]
	for _, s := range source.shards {
		for end := min(s.Len(), s.taken+limit); s.taken < end; {
			flat, count := s.slice(s.taken, min(end-s.taken, taskRows))
			v.inputs = append(v.inputs, flat)
			s.taken += count
		}
	}
	for _, r := range rules {
		for _, input := range v.inputs {
			v.joins = append(v.joins, task{rule: r, input: input})
		}
	}
	return nil
}

// groupNewRows reorders the next rows of each shard, so that those with the same fixed columns
// come together. No index has them yet, and nothing else depends on their order.
func (v *evaluation) groupNewRows(source *relation, limit int) error {
	const minRows = 4
	v.updates = v.updates[:0]
	for _, s := range source.shards {
		for from, end := s.taken, min(s.Len(), s.taken+limit); end-from >= minRows; {
			flat, count := s.slice(from, end-from)
			v.updates = append(v.updates, task{grouped: source, input: flat})
			from += count
		}
	}
	return v.runPhase(&v.updates)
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
