package eval

import (
	"cmp"

	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Expression is compiled arithmetic over the slots of a frame or the registers of a join.
type Expression struct {
	slot        int        // of a variable, else -1
	constant    value.Word // a number, or a term that is evaluated when it is reached
	function    arith.Function
	left, right *Expression
}

// Slot returns the expression that evaluates what a slot holds.
func Slot(slot int) *Expression { return &Expression{slot: slot} }

// Constant returns the expression that evaluates a ground term.
func Constant(w value.Word) *Expression { return &Expression{slot: -1, constant: w} }

// Operation returns f(args...), or nil if an argument is nil or f is no function.
func Operation(pool *value.Pool, f value.Functor, args []*Expression) *Expression {
	function, ok := arith.Lookup(pool.Text(f.Name()), f.Arity())
	if !ok || args[0] == nil || args[len(args)-1] == nil {
		return nil
	}
	e := &Expression{slot: -1, function: function, left: args[0]}
	if len(args) == 2 {
		e.right = args[1]
	}
	return e
}

// CompileExpression returns the expression of a term, with variable giving those
// of its variables. It returns nil if a part is not arithmetic or has no expression.
func CompileExpression(pool *value.Pool, t rule.Term, variable func(n int) *Expression) *Expression {
	switch {
	case t.IsVar():
		return variable(t.Var())
	case !t.IsStruct():
		return Constant(t.Word)
	case len(t.Args) > 2 || t.Functor() == value.ConsFunctor:
		return nil
	}
	args := make([]*Expression, len(t.Args))
	for i, arg := range t.Args {
		args[i] = CompileExpression(pool, arg, variable)
	}
	return Operation(pool, t.Functor(), args)
}

// Slots returns the slots that an expression reads. It may be nil.
func (e *Expression) Slots() []int {
	switch {
	case e == nil:
		return nil
	case e.slot >= 0:
		return []int{e.slot}
	}
	return append(e.left.Slots(), e.right.Slots()...)
}

// Calculate returns the value of an expression.
func (c *Context) Calculate(e *Expression, slots []value.Word) (value.Word, error) {
	if w := e.immediate(slots); w.Tag() == value.TagInt {
		return w, nil
	} else if e.left == nil {
		return c.Evaluate(w)
	}
	var err error
	x, y := e.left.immediate(slots), value.None
	if x.Tag() != value.TagInt {
		if x, err = c.Calculate(e.left, slots); err != nil {
			return value.None, err
		}
	}
	if e.right != nil {
		if y = e.right.immediate(slots); y.Tag() != value.TagInt {
			if y, err = c.Calculate(e.right, slots); err != nil {
				return value.None, err
			}
		}
	}
	if e.function <= arith.Subtract && x.Tag() == value.TagInt && y.Tag() == value.TagInt {
		sum := x.Int() + y.Int()
		if e.function == arith.Subtract {
			sum = x.Int() - y.Int()
		}
		if value.FitsInt(sum) {
			return value.Int(sum), nil
		}
	}
	return c.Calculator.Apply(e.function, x, y)
}

// immediate returns the word of a leaf, and value.None for an operation.
func (e *Expression) immediate(slots []value.Word) value.Word {
	if e.slot >= 0 {
		return slots[e.slot]
	}
	return e.constant
}

// Test decides a comparison of two expressions.
func (c *Context) Test(test arith.Comparison, left, right *Expression, slots []value.Word) (bool, error) {
	var err error
	x, y := left.immediate(slots), right.immediate(slots)
	if x.Tag() != value.TagInt {
		if x, err = c.Calculate(left, slots); err != nil {
			return false, err
		}
	}
	if y.Tag() != value.TagInt {
		if y, err = c.Calculate(right, slots); err != nil {
			return false, err
		}
	}
	if x.Tag() == value.TagInt && y.Tag() == value.TagInt {
		return test.Holds(cmp.Compare(x.Int(), y.Int())), nil
	}
	return test.Holds(c.Calculator.Compare(x, y)), nil
}

// Integer returns a dereferenced word as an integer that fits a word, or the ISO error.
func (c *Context) Integer(w value.Word) (int64, error) {
	switch {
	case w.Tag() == value.TagInt:
		return w.Int(), nil
	case heap.IsVar(w):
		return 0, exception.Instantiation()
	case c.IsInteger(w):
		return 0, exception.Representation("max_integer")
	}
	return 0, exception.Type("integer", c.Term(w))
}

// IsInteger reports whether a dereferenced word is an integer of any size.
func (c *Context) IsInteger(w value.Word) bool {
	if w.Tag() != value.TagBoxed {
		return w.Tag() == value.TagInt
	}
	_, isFloat := c.Pool.AtomicTerm(w).(term.Float)
	return !isFloat
}
