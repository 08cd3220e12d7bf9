package eval

import (
	"cmp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Expression is a compiled arithmetic expression. Its variables are slots: indexes into
// the term machine's frame or the join kernel's registers. A node is a slot, a constant,
// or a function applied to left and, if it is binary, right.
type Expression struct {
	slot        int        // -1 unless the node is a variable
	constant    value.Word // a number, or a ground term that is evaluated at run time
	function    arith.Function
	left, right *Expression
}

// Slot returns the expression that evaluates what a slot holds.
func Slot(slot int) *Expression { return &Expression{slot: slot} }

// Constant returns the expression that evaluates a ground term.
func Constant(word value.Word) *Expression { return &Expression{slot: -1, constant: word} }

// Operation returns the expression that applies a functor to args. It returns nil if the
// functor is not an arithmetic function or an argument is nil.
func Operation(pool *value.Pool, functor value.Functor, args []*Expression) *Expression {
	function, ok := arith.Lookup(pool.Text(functor.Name()), functor.Arity())
	if !ok || args[0] == nil || args[len(args)-1] == nil {
		return nil
	}
	operation := &Expression{slot: -1, function: function, left: args[0]}
	if len(args) == 2 {
		operation.right = args[1]
	}
	return operation
}

// CompileExpression compiles a term as arithmetic, and calls variable for the expression of
// each variable. It returns nil if a subterm is not arithmetic or variable returns nil.
func CompileExpression(pool *value.Pool, source rule.Term, variable func(n int) *Expression) *Expression {
	switch {
	case source.IsVar():
		return variable(source.Var())
	case !source.IsStruct():
		return Constant(source.Word)
	case len(source.Args) > 2 || source.Functor() == value.ConsFunctor:
		return nil
	}
	args := make([]*Expression, len(source.Args))
	for i, arg := range source.Args {
		args[i] = CompileExpression(pool, arg, variable)
	}
	return Operation(pool, source.Functor(), args)
}

// IsSlot reports whether the expression is a single variable.
func (e *Expression) IsSlot() bool { return e.slot >= 0 }

// IsAtom reports whether the expression is nothing but an atom, or a variable that holds one.
func (e *Expression) IsAtom(slots []value.Word) bool { return e.Small(slots).Tag() == value.TagAtom }

// Slots returns the slots that the expression reads. A nil expression reads none.
func (e *Expression) Slots() []int {
	switch {
	case e == nil:
		return nil
	case e.slot >= 0:
		return []int{e.slot}
	}
	return append(e.left.Slots(), e.right.Slots()...)
}

// IsCheap reports whether the work of evaluating the expression is bounded by the size of its numbers.
func (e *Expression) IsCheap(slots []value.Word) bool {
	switch {
	case e == nil:
		return true
	case e.left == nil:
		return !heap.IsCompound(e.Small(slots))
	}
	return slices.Contains(cheapFunctions, e.function) && e.left.IsCheap(slots) && e.right.IsCheap(slots)
}

var cheapFunctions = func() (functions []arith.Function) {
	for _, name := range strings.Fields("+ - * / // mod rem div min max abs sign sqrt round truncate floor ceiling float") {
		for arity := 1; arity <= 2; arity++ {
			if function, ok := arith.Lookup(name, arity); ok {
				functions = append(functions, function)
			}
		}
	}
	return functions
}()

// Small is the fast path for common operations on integers that fit in a word. If the
// result's tag is not value.TagInt, the caller must use Context.calculate. For a slot or a
// constant it returns the word as it is. The operations are in a separate function so that
// this one can be inlined.
func (e *Expression) Small(slots []value.Word) value.Word {
	if e.slot >= 0 {
		return slots[e.slot]
	}
	return e.smallOperation(slots)
}

// smallOperation is Small for a node that is not a slot.
func (e *Expression) smallOperation(slots []value.Word) value.Word {
	if e.left == nil {
		return e.constant
	}
	x := e.left.Small(slots)
	y := value.Int(0)
	if e.right != nil {
		y = e.right.Small(slots)
	}
	if x.Tag() != value.TagInt || y.Tag() != value.TagInt {
		return value.None
	}
	var result int64
	a, b := x.Int(), y.Int()
	switch {
	case e.function == arith.Add:
		result = a + b
	case e.function == arith.Subtract:
		result = a - b
	case e.function == arith.Multiply && a == int64(int32(a)) && b == int64(int32(b)):
		result = a * b
	case e.function == arith.Abs:
		result = max(a, -a)
	case e.function == arith.IntDivide && b != 0:
		result = a / b
	case e.function == arith.Mod && a >= 0 && b > 0:
		result = a % b
	default:
		return value.None
	}
	if !value.FitsInt(result) {
		return value.None
	}
	return value.Int(result)
}

// Calculate returns the value of an expression, reading its variables from slots.
func (c *Context) Calculate(expression *Expression, slots []value.Word) (value.Word, error) {
	if word := expression.Small(slots); word.Tag() == value.TagInt {
		return word, nil
	}
	return c.calculate(expression, slots)
}

// calculate is the general path of Calculate, for numbers of any type and size.
func (c *Context) calculate(expression *Expression, slots []value.Word) (value.Word, error) {
	if expression.left == nil {
		return c.Evaluate(expression.Small(slots))
	}
	x, err := c.calculate(expression.left, slots)
	y := value.None
	if err == nil && expression.right != nil {
		y, err = c.calculate(expression.right, slots)
	}
	if err != nil {
		return value.None, err
	}
	return c.Calculator.Apply(expression.function, x, y)
}

// Test decides a comparison of two expressions.
func (c *Context) Test(test arith.Comparison, left, right *Expression, slots []value.Word) (bool, error) {
	x, y := left.Small(slots), right.Small(slots)
	if x.Tag() == value.TagInt && y.Tag() == value.TagInt {
		return test.Holds(cmp.Compare(x.Int(), y.Int())), nil
	}
	x, err := c.calculate(left, slots)
	if err != nil {
		return false, err
	}
	y, err = c.calculate(right, slots)
	return err == nil && test.Holds(c.Calculator.Compare(x, y)), err
}

// IsInteger reports whether a dereferenced word is an integer of any size.
func (c *Context) IsInteger(word value.Word) bool {
	if word.Tag() != value.TagBoxed {
		return word.Tag() == value.TagInt
	}
	_, isFloat := c.Pool.AtomicTerm(word).(term.Float)
	return !isFloat
}
