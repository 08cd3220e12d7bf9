package eval

import (
	"unsafe"

	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// Evaluate returns the value of a term on the heap as an arithmetic expression. It keeps
// its own stack of operations, so the depth of the term does not matter.
func (c *Context) Evaluate(word value.Word) (value.Word, error) {
	word = c.Deref(word)
	if heap.IsNumber(word) {
		return word, nil
	}
	type operation struct {
		function arith.Function
		args     []value.Word
		values   [2]value.Word
		done     int // how many of args have their values
	}
	stack := make([]operation, 0, 4)
	for {
		word = c.Deref(word)
		if !heap.IsNumber(word) {
			function, args, err := c.function(word)
			if err != nil {
				return value.None, err
			}
			c.Meter.SpendHolding(1, int64(cap(stack))*int64(unsafe.Sizeof(operation{})))
			stack = append(stack, operation{function: function, args: args})
			word = value.None
		}
		// word is a finished value, or value.None for an operation that was just pushed.
		// Apply operations until one needs another argument.
		for {
			if len(stack) == 0 {
				return word, nil
			}
			top := &stack[len(stack)-1]
			if word != value.None {
				top.values[top.done] = word
				top.done++
			}
			if top.done < len(top.args) {
				word = top.args[top.done]
				break
			}
			var err error
			word, err = c.Calculator.Apply(top.function, top.values[0], top.values[1])
			if err != nil {
				return value.None, err
			}
			stack = stack[:len(stack)-1]
		}
	}
}

// function returns the arithmetic function that a dereferenced term names, and its arguments.
func (c *Context) function(word value.Word) (arith.Function, []value.Word, error) {
	if heap.IsVar(word) {
		return 0, nil, exception.Instantiation()
	}
	functor := value.Functor(word) // an atom is its own functor
	var args []value.Word
	if heap.IsCompound(word) {
		functor, args = c.Parts(word)
	}
	function, ok := c.functions[functor]
	if !ok {
		name := c.Pool.Indicator(functor)
		function, ok = arith.Lookup(string(name.Name), name.Arity)
		if !ok {
			return 0, nil, exception.Type("evaluable", name.Term())
		}
		if c.functions == nil {
			c.functions = map[value.Functor]arith.Function{}
		}
		c.functions[functor] = function
	}
	return function, args, nil
}

// Order evaluates two arithmetic expressions. The result is negative, zero or positive as
// the left value is less than, equal to or greater than the right.
func (c *Context) Order(left, right value.Word) (int, error) {
	leftValue, err := c.Evaluate(left)
	if err != nil {
		return 0, err
	}
	rightValue, err := c.Evaluate(right)
	if err != nil {
		return 0, err
	}
	return c.Calculator.Compare(leftValue, rightValue), nil
}

// Holds decides an arithmetic comparison that is given as a term, such as X < Y.
func (c *Context) Holds(comparison value.Word) (bool, error) {
	functor, sides := c.Parts(c.Deref(comparison))
	test, _ := arith.LookupComparison(c.Pool.Text(functor.Name()))
	order, err := c.Order(sides[0], sides[1])
	return err == nil && test.Holds(order), err
}
