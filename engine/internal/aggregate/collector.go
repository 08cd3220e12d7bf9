// Package aggregate computes totals, groups and top-k lists for the join kernel, from rows
// of ground words.
package aggregate

import (
	"unsafe"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/value"
)

// Spec says what a Collector computes. It is immutable.
//
// For totals, an input row is Keys words followed by the arguments of each operation, and a
// result row is the keys followed by a word for each operation. For a sequence, which has no
// Operations, an input row is Keys words followed by the sort keys, and a result row is the
// Keys words. Each result row ends in one more word: 0, or the mark that was given to Fail.
type Spec struct {
	Keys       int
	Operations []rule.Operation
	// Descending has an entry for each sort key of a sequence.
	Descending    []bool
	NeedsSolution bool
	// Datalog makes the result independent of the order of the input, and gives null and
	// text their Datalog meaning.
	Datalog bool
}

// ResultWidth returns the number of words in a result row.
func (s *Spec) ResultWidth() int { return s.Keys + len(s.Operations) + 1 }

// OnlyCounts reports whether the Collector does nothing but count its input.
func (s *Spec) OnlyCounts() bool {
	return s.Keys == 0 && len(s.Operations) == 1 && s.Operations[0].Kind == rule.Count
}

// Collector gathers the solutions of one run of an aggregate's goal. It can be used again
// after Reset, and then reuses its memory.
type Collector struct {
	spec    *Spec
	context *eval.Context
	null    value.Word // value.None in Prolog, where null is an ordinary atom

	// The state of totals.
	groups rows.Set
	cells  []cell       // for each group, one for each operation
	marks  []value.Word // for each group, the mark that was given to Fail, or 0
	// members pairs the number of a cell with each value that its set has seen.
	members   rows.Set
	itemWords int

	sequence sequence
	seen     rows.Set // for IsNew
	result   []value.Word
}

// Reset prepares the Collector for a new run. A sequence skips offset rows and keeps up to
// limit of the rest.
func (c *Collector) Reset(context *eval.Context, spec *Spec, offset, limit int) {
	c.spec, c.context = spec, context
	c.null = value.None
	if spec.Datalog {
		c.null = context.Null()
	}
	c.groups = rows.NewSet(spec.Keys)
	c.members = rows.NewSet(2)
	c.seen = rows.Set{}
	c.cells, c.marks = c.cells[:0], c.marks[:0]
	c.itemWords = 0
	c.sequence.reset(offset, limit)
}

// Bytes estimates the memory that the Collector holds.
func (c *Collector) Bytes() int {
	words := cap(c.marks) + c.itemWords + cap(c.result) + cap(c.sequence.rows) + cap(c.sequence.spare) + cap(c.sequence.order)
	return c.groups.Bytes() + c.members.Bytes() + c.seen.Bytes() + cap(c.cells)*int(unsafe.Sizeof(cell{})) + 8*words
}

// IsNew reports whether a row has not been given to IsNew since Reset.
func (c *Collector) IsNew(row []value.Word) bool {
	if c.seen.Len() == 0 {
		c.seen = rows.NewSet(len(row))
	}
	_, isNew := c.seen.Add(row)
	return isNew
}

// Add takes one solution. After an error, the caller either gives up or calls Fail.
func (c *Collector) Add(row []value.Word) error {
	if c.spec.Operations == nil {
		c.addToSequence(row)
		return nil
	}
	group := c.groupOf(row)
	args := row[c.spec.Keys:]
	if len(c.spec.Operations) == 1 && c.spec.Operations[0].Kind == rule.Sum && c.cells[group].addSmall(args[0]) {
		return nil
	}
	for i := range c.spec.Operations {
		operation := &c.spec.Operations[i]
		if err := c.addToCell(group*len(c.spec.Operations)+i, operation.Kind, args); err != nil {
			return err
		}
		args = args[len(operation.Args):]
	}
	return nil
}

// Count takes many solutions at once, if the Spec OnlyCounts.
func (c *Collector) Count(solutions int) {
	if solutions > 0 {
		group := c.groupOf(nil)
		c.cells[group].count += int64(solutions)
	}
}

// Fail says that a solution could not be computed, so that its group has no known result. The
// group's result row will end in mark, which must not be 0, and have value.None for its totals.
// A sequence is a single group.
func (c *Collector) Fail(row []value.Word, mark value.Word) {
	if c.spec.Operations == nil {
		c.marks = append(c.marks[:0], mark)
		return
	}
	group := c.groupOf(row)
	c.marks[group] = mark
}

func (c *Collector) groupOf(row []value.Word) int {
	group, isNew := 0, len(c.marks) == 0
	if c.spec.Keys > 0 {
		group, isNew = c.groups.Add(row[:c.spec.Keys])
	}
	if isNew {
		c.marks = grow.Append(c.marks, 0)
		for range c.spec.Operations {
			c.cells = grow.Append(c.cells, cell{})
		}
	}
	return group
}

// Finish returns the result rows, flat. They are valid until the next Reset.
func (c *Collector) Finish() ([]value.Word, error) {
	c.result = c.result[:0]
	if c.spec.Operations == nil {
		c.finishSequence()
		return c.result, nil
	}
	err := c.finishTotals()
	return c.result, err
}

// compare is the standard order, with a shortcut for small integers.
func (c *Collector) compare(a, b value.Word) int {
	switch {
	case a == b:
		return 0
	case a.Tag() != value.TagInt || b.Tag() != value.TagInt:
		c.context.Meter.Tick()
		return c.context.Compare(a, b)
	case a.Int() < b.Int():
		return -1
	}
	return 1
}
