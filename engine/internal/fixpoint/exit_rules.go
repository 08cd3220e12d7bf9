package fixpoint

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/plan"
	"github.com/ddbd/ddbd/internal/value"
)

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
