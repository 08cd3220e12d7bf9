package kernel

import (
	"fmt"
	"math"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// begin runs an opBegin. If the aggregate has been computed for the same inputs before, it opens
// the result's cursor on that, and reports so.
func (e *executor) begin(at *step, f *frame) (remembered bool, err error) {
	if known := e.states[at.id].memo; known != nil {
		if result, ok := known.find(e.gather(at.inputs, f.registers)); ok {
			f.cursors[at.otherwise.cursor] = cursor{rows: result}
			return true, nil
		}
	}
	offset, err := e.naturalOr(at.left, 0, f.registers)
	if err != nil {
		return false, err
	}
	limit, err := e.naturalOr(at.right, math.MaxInt32, f.registers)
	if err != nil {
		return false, err
	}
	if f.collectors[at.collector] == nil {
		f.collectors[at.collector] = new(collector)
	}
	f.collectors[at.collector].Reset(e.context, at.spec, offset, limit)
	f.registers[at.output] = value.Int(e.meter.Steps())
	if limit == 0 {
		f.cursors[at.otherwise.cursor] = cursor{}
	}
	return limit == 0, nil
}

// naturalOr returns the value of an offset or a limit, or a default if there is none.
func (e *executor) naturalOr(count *eval.Expression, absent int, registers []value.Word) (int, error) {
	if count == nil {
		return absent, nil
	}
	c, w := e.context, count.Small(registers)
	switch {
	case w.Tag() == value.TagAtom && (w == c.Pool.Atom("inf") || w == c.Pool.Atom("infinite")):
		return math.MaxInt32, nil
	case !c.IsInteger(w):
		return 0, exception.Type("integer", c.Term(w))
	case c.Calculator.Compare(w, value.Int(0)) < 0:
		return 0, exception.Type("not_less_than_zero", c.Term(w))
	case w.Tag() != value.TagInt:
		return math.MaxInt32, nil
	}
	return int(min(w.Int(), math.MaxInt32)), nil
}

// collect runs an opCollect. In Datalog, an error makes the solution's group unknown, and is
// raised only if that group is used. In Prolog it is left in Kernel.err.
func (e *executor) collect(at *step, f *frame) {
	row := e.gather(at.inputs, f.registers)
	mark := at.firstError(f.registers)
	if e.morsel != nil {
		e.kernel.err = e.morsel.add(row, mark != 0)
		return
	}
	into := f.collectors[at.opener.collector]
	if mark == 0 && len(row) == 0 && at.delays == noRegister && at.opener.spec.OnlyCounts() {
		into.Count(1)
		return
	}
	if mark == 0 {
		var err error
		if at.delaysIn(f.registers) != 0 {
			err = undefinedSolution(at)
		} else {
			err = into.Add(row)
		}
		if err != nil && !at.datalog {
			e.kernel.err = at.blame(err)
		} else if err != nil {
			mark = e.remember(at, err)
		}
	}
	if mark != 0 {
		into.Fail(row, mark)
	}
	const recountEvery = 256
	into.added++
	if into.added%recountEvery == 0 {
		e.recount(into)
	}
}

func (e *executor) recount(c *collector) {
	const negligible = 16 << 10 // so that the many small collectors of abandoned streams do not add up
	bytes := c.Bytes()
	if bytes < negligible {
		bytes = 0
	}
	e.kernel.heldBytes += bytes - c.bytes
	c.bytes = bytes
}

func undefinedSolution(at *step) error {
	return exception.Unsound(fault.UndefinedCommit, fmt.Sprintf(
		"%s met an undefined solution, so it has no one value; "+
			"write call_tv(Goal, true) for the true solutions, or call_tv(Goal, _) for both kinds", syntax.Brief(at.node.Goal.Source)))
}

// finish runs an opFinish. It remembers a result that took some work, for the next row with
// the same inputs.
func (e *executor) finish(at *step, f *frame) error {
	const minSteps = 32
	begin := at.opener
	from := f.collectors[begin.collector]
	result, err := from.Finish()
	if err != nil {
		return err
	}
	e.recount(from)
	f.cursors[at.next.cursor] = cursor{rows: result}
	mayRecur := len(begin.inputs) > 0 || begin != e.code.entry || e.family == nil && e.code.Form.KeyWidth > 0
	if mayRecur && e.meter.Steps()-f.registers[begin.output].Int() >= minSteps {
		state := &e.states[begin.id]
		if state.memo == nil {
			state.memo = newMemo(len(begin.inputs))
		}
		state.memo.put(e.gather(begin.inputs, f.registers), result)
		e.kernel.updateMemoBytes(state.memo)
	}
	return nil
}
