package eval

import (
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// TermTest decides a built-in predicate for dereferenced arguments. A test of one
// argument ignores b.
type TermTest func(c *Context, a, b value.Word) bool

// TermTests has the built-in predicates that test the type or the standard order of
// terms, and never raise an error. Both the term machine and the join kernel run these.
var TermTests = map[term.Indicator]TermTest{
	{Name: "@<", Arity: 2}:  func(c *Context, a, b value.Word) bool { return c.Compare(a, b) < 0 },
	{Name: "@>", Arity: 2}:  func(c *Context, a, b value.Word) bool { return c.Compare(a, b) > 0 },
	{Name: "@=<", Arity: 2}: func(c *Context, a, b value.Word) bool { return c.Compare(a, b) <= 0 },
	{Name: "@>=", Arity: 2}: func(c *Context, a, b value.Word) bool { return c.Compare(a, b) >= 0 },

	{Name: "atom", Arity: 1}:     func(_ *Context, a, _ value.Word) bool { return a.Tag() == value.TagAtom },
	{Name: "number", Arity: 1}:   func(_ *Context, a, _ value.Word) bool { return heap.IsNumber(a) },
	{Name: "integer", Arity: 1}:  func(c *Context, a, _ value.Word) bool { return c.IsInteger(a) },
	{Name: "float", Arity: 1}:    func(c *Context, a, _ value.Word) bool { return heap.IsNumber(a) && !c.IsInteger(a) },
	{Name: "atomic", Arity: 1}:   func(_ *Context, a, _ value.Word) bool { return a.Tag() == value.TagAtom || heap.IsNumber(a) },
	{Name: "compound", Arity: 1}: func(_ *Context, a, _ value.Word) bool { return heap.IsCompound(a) },
}
