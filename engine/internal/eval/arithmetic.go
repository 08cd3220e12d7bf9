package eval

import (
	"unsafe"

	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// Evaluate returns the number that a term stands for as an arithmetic expression.
func (c *Context) Evaluate(w value.Word) (value.Word, error) {
	if w = c.Deref(w); heap.IsNumber(w) {
		return w, nil
	}
	type pending struct {
		function arith.Function
		args     []value.Word
		values   [2]value.Word
		done     int
	}
	open := make([]pending, 0, 4)
	for {
		if w = c.Deref(w); !heap.IsNumber(w) {
			function, args, err := c.function(w)
			if err != nil {
				return value.None, err
			}
			c.Meter.SpendHolding(1, int64(cap(open))*int64(unsafe.Sizeof(pending{})))
			open = append(open, pending{function: function, args: args})
			w = value.None
		}
		for {
			if len(open) == 0 {
				return w, nil
			}
			top := &open[len(open)-1]
			if w != value.None {
				top.values[top.done] = w
				top.done++
			}
			if top.done < len(top.args) {
				w = top.args[top.done]
				break
			}
			var err error
			if w, err = c.Calculator.Apply(top.function, top.values[0], top.values[1]); err != nil {
				return value.None, err
			}
			open = open[:len(open)-1]
		}
	}
}

func (c *Context) function(w value.Word) (arith.Function, []value.Word, error) {
	if heap.IsVar(w) {
		return 0, nil, exception.Instantiation()
	}
	f, args := value.Functor(w), []value.Word(nil)
	if heap.IsCompound(w) {
		f, args = c.Parts(w)
	}
	function, ok := c.functions[f]
	if !ok {
		name := c.Pool.Indicator(f)
		if function, ok = arith.Lookup(string(name.Name), name.Arity); !ok {
			return 0, nil, exception.Type("evaluable", name.Term())
		}
		if c.functions == nil {
			c.functions = map[value.Functor]arith.Function{}
		}
		c.functions[f] = function
	}
	return function, args, nil
}

// Order compares the values of two arithmetic expressions.
func (c *Context) Order(left, right value.Word) (int, error) {
	x, err := c.Evaluate(left)
	if err != nil {
		return 0, err
	}
	y, err := c.Evaluate(right)
	if err != nil {
		return 0, err
	}
	return c.Calculator.Compare(x, y), nil
}

// Holds decides a term such as X < Y.
func (c *Context) Holds(comparison value.Word) (bool, error) {
	f, sides := c.Parts(c.Deref(comparison))
	test, _ := arith.LookupComparison(c.Pool.Text(f.Name()))
	order, err := c.Order(sides[0], sides[1])
	return err == nil && test.Holds(order), err
}
