package eval

import (
	"cmp"

	"github.com/ddbd/ddbd/engine/internal/arith"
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

// IsSlot reports whether an expression is just what a slot holds.
func (e *Expression) IsSlot() bool { return e.slot >= 0 }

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

// small returns the value of an expression over small integers whose results
// all stay small. For any other it returns a word that is no value.TagInt.
func (e *Expression) small(slots []value.Word) value.Word {
	if e.slot >= 0 {
		return slots[e.slot]
	}
	return e.smallResult(slots)
}

func (e *Expression) smallResult(slots []value.Word) value.Word {
	if e.left == nil {
		return e.constant
	}
	x, y := e.left.small(slots), value.Int(0)
	if e.right != nil {
		y = e.right.small(slots)
	}
	if x.Tag() != value.TagInt || y.Tag() != value.TagInt {
		return value.None
	}
	var result int64
	switch a, b := x.Int(), y.Int(); {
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

// Calculate returns the value of an expression.
func (c *Context) Calculate(e *Expression, slots []value.Word) (value.Word, error) {
	if w := e.small(slots); w.Tag() == value.TagInt {
		return w, nil
	}
	return c.calculate(e, slots)
}

func (c *Context) calculate(e *Expression, slots []value.Word) (value.Word, error) {
	if e.left == nil {
		return c.Evaluate(e.small(slots))
	}
	x, err := c.calculate(e.left, slots)
	y := value.None
	if err == nil && e.right != nil {
		y, err = c.calculate(e.right, slots)
	}
	if err != nil {
		return value.None, err
	}
	return c.Calculator.Apply(e.function, x, y)
}

// Test decides a comparison of two expressions.
func (c *Context) Test(test arith.Comparison, left, right *Expression, slots []value.Word) (bool, error) {
	if x, y := left.small(slots), right.small(slots); x.Tag() == value.TagInt && y.Tag() == value.TagInt {
		return test.Holds(cmp.Compare(x.Int(), y.Int())), nil
	}
	x, err := c.calculate(left, slots)
	if err != nil {
		return false, err
	}
	y, err := c.calculate(right, slots)
	return err == nil && test.Holds(c.Calculator.Compare(x, y)), err
}

// IsInteger reports whether a dereferenced word is an integer of any size.
func (c *Context) IsInteger(w value.Word) bool {
	if w.Tag() != value.TagBoxed {
		return w.Tag() == value.TagInt
	}
	_, isFloat := c.Pool.AtomicTerm(w).(term.Float)
	return !isFloat
}
