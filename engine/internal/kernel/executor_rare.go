package kernel

import (
	"cmp"
	"errors"

	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// runRare runs a step that is slow or seldom used, and returns the step to go to. If the step
// raises an error, runRare sets Kernel.err and returns the step to blame.
func (e *executor) runRare(at *step, f *frame) *step {
	registers := f.registers
	ok := true
	var err error
	switch at.op {
	case opMayEqual:
		a, b := registers[at.inputs[0]], registers[at.inputs[1]]
		ok = a == b || a == value.None || b == value.None
	case opAllSet:
		for _, register := range at.inputs {
			ok = ok && registers[register] != value.None
		}
	case opFirstError:
		registers[at.output] = at.firstError(registers)
	case opNoError:
		if mark := at.firstError(registers); mark != 0 {
			registers[at.output] = mark
			ok = false
		}
	case opRaise:
		if mark := at.firstError(registers); mark != 0 {
			// A helper has no record of an error that was deferred before its loop began.
			e.kernel.err = cmp.Or(e.deferred[int32(mark.Int())], errNeedsOrder)
			return at
		}
	case opCount:
		e.states[at.id].count++
	case opFewer:
		return e.chooseFewer(at, f)
	case opPreviousFact:
		return e.previousFact(at, f)
	case opInLimit:
		ok = !f.collectors[at.opener.collector].Beats(registers[at.inputs[0]])
		if !ok && registers[at.inputs[1]] != value.None {
			return at.otherwise
		}
	case opDistinct:
		if row := e.gather(at.inputs, registers); e.morsel != nil {
			e.morsel.distinct = append(e.morsel.distinct[:0], row...)
		} else {
			ok = f.collectors[at.opener.collector].IsNew(row)
		}
	case opBegin:
		var remembered bool
		remembered, err = e.begin(at, f)
		if remembered {
			return at.otherwise
		}
	case opFinish:
		err = e.finish(at, f)
	case opRange:
		e.openRange(at, f)
	case opSolve:
		err = e.solve(at, f)
	default:
		e.kernel.acquire()
		ok, err = e.runOnValues(at, registers)
		e.kernel.release()
	}
	if err != nil {
		return e.raise(at, registers, err)
	}
	at.clearFlag(registers)
	if ok {
		return at.next
	}
	return at.fail
}

// runOnValues runs a step that needs the query's Pool.
func (e *executor) runOnValues(at *step, registers []value.Word) (ok bool, err error) {
	c := e.context
	if loop := e.kernel.collecting; loop != nil && loop.suffix.filters != nil && (!at.left.IsCheap(registers) || !at.right.IsCheap(registers)) {
		return false, errNeedsFilters
	}
	switch at.op {
	case opTest:
		return e.skipped(at) || at.test(c, registers[at.inputs[0]], registers[at.inputs[len(at.inputs)-1]]), nil
	case opCompare:
		if e.skipped(at) {
			return true, e.checkNumber(registers)
		} else if at.datalog {
			return c.TestDatalog(at.comparison, at.left, at.right, registers)
		}
		return c.Test(at.comparison, at.left, at.right, registers)
	case opIs:
		var result value.Word
		if at.datalog {
			result, err = c.CalculateDatalog(at.left, registers, at.anyText)
		} else if at.anyText && at.left.IsAtom(registers) {
			result = at.left.Small(registers)
		} else {
			result, err = c.Calculate(at.left, registers)
		}
		registers[at.output] = result
		return len(at.inputs) == 0 || cmp.Or(registers[at.inputs[0]], result) == result, err
	case opBuild:
		registers[at.output] = c.Pool.Compound(value.Functor(at.word), e.gather(at.inputs, registers))
	case opMatch:
		whole := registers[at.inputs[0]]
		if whole.Tag() != value.TagCompound {
			return false, nil
		}
		functor, args := c.Pool.Parts(whole)
		if functor != value.Functor(at.word) {
			return false, nil
		}
		at.load(registers, args)
	case opTruth:
		registers[at.output] = c.Pool.Atom("true")
		if at.delaysIn(registers) != 0 {
			registers[at.output] = c.Pool.Atom("undefined")
		}
	case opBetween, opInBetween:
		return e.checkBetween(at, registers)
	}
	return true, nil
}

// raise deals with the error of a step: it defers it, or leaves it in Kernel.err. It returns
// the step to go to.
func (e *executor) raise(at *step, registers []value.Word, err error) *step {
	if at.flag == noRegister {
		e.kernel.err = at.blame(err)
		return at
	}
	if at.op == opIs {
		registers[at.output] = value.None
	}
	registers[at.flag] = 0 // for want of a value, an error is pending already
	if !errors.Is(err, eval.ErrNoValue) {
		registers[at.flag] = e.remember(at, err)
	}
	return cmp.Or(at.onError, at.next)
}

// remember keeps a deferred error, and returns the word by which opRaise finds it.
func (e *executor) remember(at *step, err error) value.Word {
	if e.deferred == nil {
		e.deferred = map[int32]error{}
	}
	e.deferred[at.id] = at.blame(err)
	return value.Int(int64(at.id))
}

// blame adds to an exception the built-in and the rule that a step comes from.
func (s *step) blame(err error) error {
	var raised *exception.Exception
	if errors.As(err, &raised) && s.node.Goal != nil {
		raised.Where = cmp.Or(raised.Where, s.node.Place.String())
		if s.op != opSolve {
			raised.Culprit = s.node.Goal.Predicate.Indicator
		}
	}
	return err
}

func (s *step) firstError(registers []value.Word) value.Word {
	for _, flag := range s.errors {
		if registers[flag] != 0 {
			return registers[flag]
		}
	}
	return 0
}

// checkBetween checks the bounds of between/3. It then tests a number that is given, or resets
// the register in which the loop counts.
func (e *executor) checkBetween(at *step, registers []value.Word) (bool, error) {
	c := e.context
	low, high := registers[at.inputs[0]], registers[at.inputs[1]]
	if at.datalog && (low == c.Null() || high == c.Null()) {
		return false, nil
	}
	if !c.IsInteger(low) {
		return false, exception.Type("integer", c.Term(low))
	}
	if !c.IsInteger(high) && high != c.Pool.Atom("inf") && high != c.Pool.Atom("infinite") {
		return false, exception.Type("integer", c.Term(high))
	}
	if at.op == opBetween {
		registers[at.next.output] = value.None
		return true, nil
	}
	number := registers[at.inputs[2]]
	return c.IsInteger(number) && c.Calculator.Compare(low, number) <= 0 && e.isAtMost(number, high), nil
}

func (e *executor) isAtMost(number, high value.Word) bool {
	return high.Tag() == value.TagAtom || e.context.Calculator.Compare(number, high) <= 0
}

func (e *executor) nextNumber(loop *step, registers []value.Word) bool {
	e.meter.Tick()
	last, high := registers[loop.output], registers[loop.inputs[1]]
	if last.Tag() == value.TagInt && high.Tag() == value.TagInt {
		if last.Int() >= high.Int() {
			return false
		}
		registers[loop.output] = value.Int(last.Int() + 1)
		return true
	}
	e.kernel.acquire()
	defer e.kernel.release()
	number := registers[loop.inputs[0]]
	if last != value.None {
		number, _ = e.context.Calculator.Apply(arith.Add, last, value.Int(1)) // adding integers cannot fail
	}
	registers[loop.output] = number
	return e.isAtMost(number, high)
}

// solve opens a cursor on the distinct solutions that the term machine finds for a goal. It
// remembers them, since the machine is slow and the same inputs tend to come again.
func (e *executor) solve(at *step, f *frame) error {
	state := &e.states[at.id]
	if state.memo == nil {
		state.memo = newMemo(len(at.inputs))
	}
	solutions, known := state.memo.find(e.gather(at.inputs, f.registers))
	if !known {
		var err error
		e.kernel.acquire()
		solutions, err = e.solutionsOf(at, f)
		e.kernel.release()
		if err != nil {
			return err
		}
		state.memo.put(e.gather(at.inputs, f.registers), solutions)
		e.kernel.updateMemoBytes(state.memo)
	}
	f.cursors[at.next.cursor] = cursor{rows: solutions}
	return nil
}

func (e *executor) solutionsOf(at *step, f *frame) ([]value.Word, error) {
	args := make([]value.Word, len(at.node.Args))
	at.bound.Scatter(args, e.gather(at.inputs, f.registers))
	results := rows.All(len(args)) &^ at.bound
	seen := rows.NewSet(results.Len())
	var solutions, row []value.Word
	err := e.context.Dispatcher.Solve(at.node.Predicate, args, func(solution []value.Word) (more bool) {
		e.context.Meter.SpendHolding(1, int64(seen.Bytes()+8*cap(solutions)))
		if results == 0 {
			solutions = emptyRow
			return false
		}
		row = results.Project(row[:0], solution)
		if _, isNew := seen.Add(row); isNew {
			solutions = append(solutions, row...)
		}
		return true
	})
	return solutions, err
}
