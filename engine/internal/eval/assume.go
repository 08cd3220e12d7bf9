package eval

import (
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Assume adds ground facts to a relation for this query. It comes before any
// evaluation, once for each relation.
func (c *Context) Assume(name term.Indicator, facts [][]term.Term) {
	if c.assumed == nil {
		c.assumed = map[term.Indicator]*rule.Facts{}
	}
	assumed := &rule.Facts{Arity: name.Arity}
	c.assumed[name] = assumed
	seen := rows.NewSet(name.Arity)
	var row []value.Word
	for _, fact := range facts {
		row = row[:0]
		for _, t := range fact {
			row = append(row, c.Pool.Intern(t))
		}
		c.Meter.Spend(len(row))
		if _, fresh := seen.Add(row); fresh && !c.IsStored(name, row) {
			assumed.Rows = append(assumed.Rows, row...)
			if name.Arity == 0 {
				assumed.Rows = append(assumed.Rows, value.Nil)
			}
		}
	}
	c.assumedBytes += int64(8 * cap(assumed.Rows))
}

// IsStored reports whether the store has a fact.
func (c *Context) IsStored(name term.Indicator, row []value.Word) bool {
	if name.Arity == 0 {
		relation := c.relation(name)
		return relation != nil && relation.Count() > 0
	}
	if c.finders[name] == nil {
		if c.finders == nil {
			c.finders = map[term.Indicator]Reader{}
		}
		c.finders[name] = c.storedReader(name, rows.All(name.Arity))
	}
	return has(c.finders[name], row)
}

// IsAssumed reports whether a fact is there only because the query assumes it.
func (c *Context) IsAssumed(name term.Indicator, row []value.Word) bool {
	assumed := c.assumed[name]
	return assumed != nil && len(assumed.Rows) > 0 && (name.Arity == 0 || has(inMemory(assumed, rows.All(name.Arity)), row))
}

// has looks for a row through a Reader whose key is rows.All.
func has(reader Reader, row []value.Word) bool {
	found, more, err := reader.Rows(row[:rows.All(len(row)).Len()])
	for ; err == nil; found, more, err = reader.More(more) {
		for candidate := range slices.Chunk(found, len(row)) {
			if slices.Equal(candidate, row) {
				return true
			}
		}
		if more == 0 {
			return false
		}
	}
	fault.Abort(err)
	return false
}

// overlay reads assumed facts, and then stored ones.
type overlay struct {
	assumed fixedRows
	Reader
}

func (o overlay) Rows(key []value.Word) ([]value.Word, Cursor, error) {
	assumed, _, _ := o.assumed.Rows(key)
	stored, more, err := o.Reader.Rows(key)
	switch {
	case len(assumed) == 0:
		return stored, more, err
	case len(stored) == 0:
		return assumed, more, err
	}
	return slices.Concat(assumed, stored), more, err
}
