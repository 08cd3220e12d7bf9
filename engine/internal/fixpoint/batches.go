package fixpoint

import (
	"slices"
)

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
