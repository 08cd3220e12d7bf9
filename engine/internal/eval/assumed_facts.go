package eval

import (
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// Assume adds ground facts to a relation for this query only. Call it before evaluation
// starts, and at most once for each relation. It drops duplicates and facts that are
// already stored, so that a lookup finds each fact once.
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
		for _, arg := range fact {
			row = append(row, c.Pool.Intern(arg))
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

// Assumed returns the facts that the query adds to a relation, end to end.
func (c *Context) Assumed(name term.Indicator) []value.Word {
	if assumed := c.assumed[name]; assumed != nil {
		return assumed.Rows
	}
	return nil
}

// IsStored reports whether a fact is in the snapshot. Assumed facts do not count.
func (c *Context) IsStored(name term.Indicator, row []value.Word) bool {
	if name.Arity == 0 {
		relation := c.relation(name)
		return relation != nil && relation.Count() > 0
	}
	if c.fullKeyReaders[name] == nil {
		if c.fullKeyReaders == nil {
			c.fullKeyReaders = map[term.Indicator]Reader{}
		}
		c.fullKeyReaders[name] = c.storedReader(name, rows.All(name.Arity))
	}
	return containsRow(c.fullKeyReaders[name], row)
}

// IsAssumed reports whether a fact is there only because the query assumes it.
func (c *Context) IsAssumed(name term.Indicator, row []value.Word) bool {
	assumed := c.assumed[name]
	if assumed == nil || len(assumed.Rows) == 0 {
		return false
	}
	return name.Arity == 0 || containsRow(newMemoryReader(assumed, rows.All(name.Arity)), row)
}

// containsRow reports whether a Reader that is keyed by rows.All has a row. That key omits
// the last columns of a very wide relation, so each candidate is compared in full.
func containsRow(reader Reader, row []value.Word) bool {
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

// overlayReader reads a relation's assumed facts, and then its stored facts.
type overlayReader struct {
	assumed memoryReader
	Reader  // of the stored facts
}

// Rows implements Reader. All the matching assumed facts are in this first batch.
func (o overlayReader) Rows(key []value.Word) ([]value.Word, Cursor, error) {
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
