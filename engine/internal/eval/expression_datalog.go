package eval

import (
	"errors"
	"fmt"

	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// Datalog's arithmetic differs from Prolog's in three ways. null gives null, and is neither
// less than, equal to nor greater than anything. Text can be compared with text. And the value
// of a variable is data, so the text e or the term 1+2 in a fact is not evaluated.

// ErrNoValue is the error for a slot that holds value.None, as it does when an earlier error
// has kept its value from being computed.
var ErrNoValue = errors.New("a value could not be computed")

// Null returns the word of the atom null.
func (c *Context) Null() value.Word {
	if c.null == value.None {
		c.null = c.Pool.Atom("null")
	}
	return c.null
}

// CalculateDatalog returns the value of an expression of a Datalog rule: a number, null, or
// the text that min or max has chosen. If anyText is set, it may also be text by itself.
func (c *Context) CalculateDatalog(e *Expression, slots []value.Word, anyText bool) (value.Word, error) {
	w, err := c.datalogValue(e, slots)
	if err == nil && e.left == nil && !anyText && c.isText(w) {
		return value.None, c.notANumber(w)
	}
	return w, err
}

// TestDatalog decides a comparison of a Datalog rule.
func (c *Context) TestDatalog(test arith.Comparison, left, right *Expression, slots []value.Word) (bool, error) {
	x, y, err := c.datalogPair(left, right, slots, true)
	switch {
	case err != nil || x == c.Null() || y == c.Null():
		return false, err
	case !c.isText(x) && !c.isText(y):
		return test.Holds(c.Calculator.Compare(x, y)), nil
	case c.isText(x) != c.isText(y):
		return false, c.MixedComparison(x, y)
	case test == arith.Equal || test == arith.NotEqual:
		return false, exception.Type("number", c.Term(x)).Explained(
			fmt.Sprintf(`%s is text, and %s compares numbers; compare text with = or \=`, syntax.Brief(c.Term(x)), test))
	}
	return test.Holds(c.Compare(x, y)), nil
}

// MixedComparison returns the error for ordering a number against text.
func (c *Context) MixedComparison(x, y value.Word) error {
	if c.isText(x) {
		x, y = y, x
	}
	return exception.Type("number", c.Term(y)).Explained(fmt.Sprintf(
		"the number %s cannot be compared with the text %s; keep to one kind with number/1 or atom/1, or convert with atom_number/2",
		syntax.Brief(c.Term(x)), syntax.Brief(c.Term(y))))
}

func (c *Context) isText(w value.Word) bool { return w.Tag() == value.TagAtom && w != c.Null() }

func (c *Context) notANumber(w value.Word) error {
	return exception.Type("number", c.Term(w)).Explained(
		syntax.Brief(c.Term(w)) + " is not a number; leave such rows out with number/1, or convert text with atom_number/2")
}

func (c *Context) datalogValue(e *Expression, slots []value.Word) (value.Word, error) {
	if e.left == nil {
		return c.datalogLeaf(e, slots)
	}
	choosesOne := e.right != nil && (e.function == arith.Max || e.function == arith.Min)
	x, y, err := c.datalogPair(e.left, e.right, slots, choosesOne)
	switch {
	case err != nil:
		return value.None, err
	case x == c.Null() || y == c.Null():
		return c.Null(), nil
	case choosesOne && c.isText(x) && c.isText(y):
		if (c.Compare(x, y) > 0) == (e.function == arith.Max) {
			return x, nil
		}
		return y, nil
	case c.isText(x):
		return value.None, c.notANumber(x)
	case c.isText(y):
		return value.None, c.notANumber(y)
	}
	return c.Calculator.Apply(e.function, x, y)
}

func (c *Context) datalogLeaf(e *Expression, slots []value.Word) (value.Word, error) {
	w := e.constant
	if e.IsSlot() {
		w = slots[e.slot]
	}
	switch {
	case w == value.None:
		return w, ErrNoValue
	case heap.IsCompound(w):
		return value.None, c.notANumber(w)
	case !e.IsSlot() && c.isText(w):
		if _, isConstant := arith.Lookup(c.Pool.Text(w), 0); isConstant {
			return c.Evaluate(w)
		}
	}
	return w, nil
}

// datalogPair evaluates two operands, of which the second may be nil. If they are to be
// ordered and one is text, a name such as e on the other side is taken as text too.
func (c *Context) datalogPair(left, right *Expression, slots []value.Word, ordered bool) (x, y value.Word, err error) {
	x, err = c.datalogValue(left, slots)
	if err != nil || right == nil {
		return x, value.None, err
	}
	y, err = c.datalogValue(right, slots)
	if ordered && c.isText(x) && right.constant.Tag() == value.TagAtom {
		y = right.constant
	} else if ordered && c.isText(y) && left.constant.Tag() == value.TagAtom {
		x = left.constant
	}
	return x, y, err
}
