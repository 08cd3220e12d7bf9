package kernel

import (
	"iter"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Sink takes the answers of a Job. It may change row, and must not keep either slice.
type Sink interface {
	Add(row []value.Word)
	// AddEach adds many rows that differ only in the Varying columns. Each is row with those
	// columns taken from words, starting at offset 0, stride, 2*stride and so on.
	AddEach(row, words []value.Word, stride int)
}

// Sources gives a Job the relations that its Read nodes name.
type Sources interface {
	// Reader returns the index on some key columns. Its rows have only the other columns, or
	// one word with no meaning if there is none. It is nil if the index does not exist yet,
	// which is allowed only for one that Code.Needs calls optional.
	Reader(p *rule.Predicate, key rows.Columns) eval.Reader
}

// Job applies one rule to batches of rows.
type Job struct {
	executor
	frame frame
}

// Job returns a Job for Code that was generated for one.
func (k *Kernel) Job(code *Code, sources Sources, sink Sink) *Job {
	j := &Job{executor: k.newExecutor(code), frame: newFrame(code)}
	j.sources, j.sink = sources, sink
	return j
}

// Run gives the Sink every answer that follows from some whole rows of the Code's Input. If the
// Code has no Input, Run runs the whole rule.
func (j *Job) Run(input []value.Word) error {
	j.start()
	if j.code.Input != nil {
		j.frame.cursors[0] = cursor{rows: input}
	}
	if _, failure := j.run(j.code.entry, &j.frame); failure != nil {
		return failure.Err
	}
	return nil
}

// Surprises yields the lookups that have found many rows, and far more for each key than the
// plan expected, with that number.
func (j *Job) Surprises() iter.Seq2[plan.Lookup, float64] {
	const minRows, minError = 50_000, 4
	return func(yield func(plan.Lookup, float64) bool) {
		for id := range j.states {
			s, state := j.code.steps[id], &j.states[id]
			if s.op != opLookup || s.prejoin != nil || state.foundWords < minRows {
				continue
			}
			found := float64(state.foundWords) / float64(s.next.stride)
			matches := found / float64(state.count)
			if found >= minRows && matches > minError*max(s.node.Matches, 1) && !yield(plan.Lookup{Goal: s.node.Goal, Key: s.bound}, matches) {
				return
			}
		}
	}
}
