package eval

import (
	"cmp"

	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/internal/value"
)

// Extreme is the running max or min of a Prolog aggregate, whose values are either all arithmetic or
// all text. A name such as e or pi is both, so it has a result for each reading. A reading that some
// value has ruled out is value.None, as both are before the first value.
type Extreme struct{ Number, Text value.Word }

// Result returns the extreme so far, or value.None. Names that could all be numbers are numbers.
func (e Extreme) Result() value.Word { return cmp.Or(e.Number, e.Text) }

// IsAmbiguous reports whether later values could still decide between the two readings.
func (e Extreme) IsAmbiguous() bool { return e.Number != value.None && e.Text != value.None }

// ExtremeOf returns the Extreme of a single value. null is an error, since it has no place in either order.
func (c *Context) ExtremeOf(w value.Word) (Extreme, error) {
	w = c.Deref(w)
	if !c.isText(w) {
		number, err := c.Evaluate(w)
		return Extreme{Number: number}, err
	}
	single := Extreme{Text: w}
	if _, isConstant := arith.Lookup(c.Pool.Text(w), 0); isConstant {
		single.Number, _ = c.Evaluate(w) // inf and nan have no value, and so are only text
	}
	return single, nil
}

// MergeExtremes returns the Extreme of the values of a and b together. choose is arith.Max or arith.Min.
func (c *Context) MergeExtremes(choose arith.Function, a, b Extreme) (merged Extreme, err error) {
	if a == (Extreme{}) {
		return b, nil
	}
	if a.Number != value.None && b.Number != value.None {
		merged.Number, err = c.Calculator.Apply(choose, a.Number, b.Number)
	}
	if a.Text != value.None && b.Text != value.None {
		merged.Text = a.Text
		if (c.Compare(b.Text, a.Text) > 0) == (choose == arith.Max) {
			merged.Text = b.Text
		}
	}
	if err == nil && merged == (Extreme{}) {
		_, err = c.Evaluate(cmp.Or(a.Text, b.Text)) // the error for text among numbers
	}
	return merged, err
}
