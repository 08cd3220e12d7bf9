package explain

import (
	"cmp"

	"github.com/ddbd/ddbd/internal/value"
)

// constrainedTerm is a term and the list of the constraints on its variables, frozen together.
type constrainedTerm struct{ term, constraints value.Word }

// unconstrained pairs a frozen term with an empty list of constraints.
func unconstrained(frozen value.Word) constrainedTerm { return constrainedTerm{frozen, value.Nil} }

// freeze copies a term from the heap to the Pool, with its current bindings and without its constraints.
func (e *Explainer) freeze(word value.Word) value.Word {
	var buffer [1]value.Word
	row, _ := e.heap.Freeze(buffer[:0], word)
	return row[0]
}

// freezeConstrained copies a term from the heap to the Pool, with its current bindings and constraints.
func (e *Explainer) freezeConstrained(word value.Word) constrainedTerm {
	constraints := value.Nil
	if e.context.Store.Active(0) {
		constraints = e.heap.List(e.context.Store.Residual(word), value.Nil)
	}
	var buffer [2]value.Word
	row, _ := e.heap.Freeze(buffer[:0], word, constraints)
	return constrainedTerm{row[0], row[1]}
}

// thaw copies a frozen term to the heap, with fresh variables.
func (e *Explainer) thaw(frozen value.Word) value.Word { return e.heap.Thaw(frozen, new([]value.Word)) }

// withThawed copies a frozen term to the heap, posts its constraints, calls use with the copy, and
// then restores the heap. It does not call use if the constraints fail.
func (e *Explainer) withThawed(frozen constrainedTerm, use func(value.Word)) {
	e.withUndo(func() {
		var vars []value.Word
		thawed := e.heap.Thaw(frozen.term, &vars)
		constraints := e.heap.Thaw(frozen.constraints, &vars)
		if posted, _ := e.context.Post(constraints); posted {
			use(thawed)
		}
	})
}

// withUndo calls run, and then undoes all that run did to the heap. Only frozen terms may outlive the call.
func (e *Explainer) withUndo(run func()) {
	mark := e.heap.Mark()
	run()
	e.heap.Undo(mark)
	e.heap.Release(mark)
}

// compareFrozen compares frozen terms in the standard order of terms, with variables ordered by their numbers.
func (e *Explainer) compareFrozen(left, right value.Word) int {
	stack := []value.Word{left, right} // pairs that are still to be compared
	for len(stack) > 0 {
		top := len(stack) - 2
		left, right = stack[top], stack[top+1]
		stack = stack[:top]
		e.meter.Tick()
		switch {
		case left == right:
		case !left.Open() && !right.Open():
			return e.heap.Compare(left, right)
		case left.Tag() != value.TagCompound || right.Tag() != value.TagCompound:
			return cmp.Compare(sortRank(left), sortRank(right))
		default:
			leftFunctor, leftArgs := e.pool.Parts(left)
			rightFunctor, rightArgs := e.pool.Parts(right)
			if leftFunctor != rightFunctor {
				return e.pool.Indicator(leftFunctor).Compare(e.pool.Indicator(rightFunctor))
			}
			for i := len(leftArgs) - 1; i >= 0; i-- {
				stack = append(stack, leftArgs[i], rightArgs[i])
			}
		}
	}
	return 0
}

// sortRank orders frozen terms by kind: variables by their numbers, then atomic terms, then compounds.
func sortRank(frozen value.Word) int {
	switch frozen.Tag() {
	case value.TagVar:
		return frozen.Payload()
	case value.TagCompound:
		return value.MaxID + 2
	}
	return value.MaxID + 1
}
