package eval

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// UnifyConstrained unifies two terms and then posts a list of constraints.
func (c *Context) UnifyConstrained(left, right, constraints value.Word) (bool, error) {
	if !c.Unify(left, right) {
		return false, nil
	}
	return c.Post(constraints)
}

// Post rechecks the constraints on variables that have just been bound, and then posts a
// list of new constraints. It reports false if any of them fails.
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

// Constraints returns the list of the constraints on the variables of terms. The list
// leaves out constraints that do not involve those variables, so it first checks that any
// such constraints posted since the heap's top was at since have a solution. If they have
// none, ok is false.
func (c *Context) Constraints(since int, terms []value.Word) (list value.Word, ok bool, err error) {
	if !c.Store.Active(0) {
		return value.Nil, true, nil
	}
	if c.Store.Active(since) {
		ok, err = c.Store.Satisfiable(since, terms...)
		if !ok || err != nil {
			return value.Nil, false, err
		}
	}
	return c.List(c.Store.Residual(terms...), value.Nil), true, nil
}

// BindFrozen unifies terms with a frozen row, which is a row in the heap-independent form
// that tables store. The row has a word for each term and then a list of constraints,
// which BindFrozen posts.
func (c *Context) BindFrozen(terms, row []value.Word) (bool, error) {
	c.thawed = c.thawed[:0]
	for i, t := range terms {
		if !c.Unify(t, c.Thaw(row[i], &c.thawed)) {
			return false, nil
		}
	}
	return c.Post(c.Thaw(row[len(terms)], &c.thawed))
}

// Subsumes reports whether the frozen answer general subsumes specific, that is, whether
// every instance of specific is an instance of general. The last word of each answer lists
// its constraints. It may miss a subsumption, but never reports a false one.
func (c *Context) Subsumes(general, specific []value.Word) bool {
	c.Meter.Tick()
	last := len(general) - 1
	if instance := c.Pool.Subsumes(general[:last], specific); !instance || general[last] == value.Nil {
		return instance
	}
	mark := c.Mark()
	defer c.Release(mark)
	defer c.Undo(mark)
	var vars, terms []value.Word
	for _, word := range specific {
		terms = append(terms, c.Thaw(word, &vars))
	}
	// Posting the constraints of general on top of those of specific must change nothing.
	if ok, _ := c.Post(terms[last]); !ok {
		return true // specific has no instances
	}
	if ok, _ := c.BindFrozen(terms[:last], general); !ok {
		return false
	}
	constraints, ok, _ := c.Constraints(mark.Top(), terms[:last])
	after, _ := c.Freeze(nil, append(terms[:last], constraints)...)
	return ok && slices.Equal(after, specific)
}
