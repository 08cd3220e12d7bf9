package eval

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// UnifyConstrained unifies two terms and then posts a list of constraints.
func (c *Context) UnifyConstrained(a, b, constraints value.Word) (bool, error) {
	if !c.Unify(a, b) {
		return false, nil
	}
	return c.Post(constraints)
}

// Post checks the constraints on what has been bound, and posts a list of new ones.
func (c *Context) Post(constraints value.Word) (ok bool, err error) {
	goals, _ := c.Items(nil, constraints)
	ok = true
	if c.HasWoken() {
		ok, err = c.Store.Wake()
	}
	for i := 0; ok && err == nil && i < len(goals); i++ {
		ok, err = c.Store.Post(goals[i])
	}
	return ok && err == nil, err
}

// Constraints returns the list of the constraints on the variables of terms.
// Those that touch none of them, and that arose since the heap's top was since,
// must have a solution: if not, it reports false.
func (c *Context) Constraints(since int, terms []value.Word) (list value.Word, ok bool, err error) {
	if !c.Store.Active(0) {
		return value.Nil, true, nil
	}
	if c.Store.Active(since) {
		if ok, err = c.Store.Satisfiable(since, terms...); !ok || err != nil {
			return value.Nil, false, err
		}
	}
	return c.List(c.Store.Residual(terms...), value.Nil), true, nil
}

// BindFrozen unifies terms with the words of a frozen row, and posts the list of
// constraints that follows those.
func (c *Context) BindFrozen(terms, row []value.Word) (bool, error) {
	c.thawed = c.thawed[:0]
	for i, t := range terms {
		if !c.Unify(t, c.Thaw(row[i], &c.thawed)) {
			return false, nil
		}
	}
	return c.Post(c.Thaw(row[len(terms)], &c.thawed))
}

// Covers reports whether every instance of one frozen answer is an instance of
// another. The last word of each lists its constraints.
func (c *Context) Covers(general, specific []value.Word) bool {
	c.Meter.Tick()
	last := len(general) - 1
	if instance := c.Pool.Covers(general[:last], specific); !instance || general[last] == value.Nil {
		return instance
	}
	mark := c.Mark()
	defer c.Release(mark)
	defer c.Undo(mark)
	var vars, terms []value.Word
	for _, w := range specific {
		terms = append(terms, c.Thaw(w, &vars))
	}
	// The general one's constraints must add nothing to those of the specific one.
	if ok, _ := c.Post(terms[last]); !ok {
		return true
	}
	if ok, _ := c.BindFrozen(terms[:last], general); !ok {
		return false
	}
	constraints, ok, _ := c.Constraints(mark.Top(), terms[:last])
	after, _ := c.Freeze(nil, append(terms[:last], constraints)...)
	return ok && slices.Equal(after, specific)
}
