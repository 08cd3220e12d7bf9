package eval

import (
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// Cursor says where a Reader goes on. It is 0 at the end.
type Cursor = storage.Cursor

// Reader finds the facts that have given values in some columns. Rows are flat
// and must not be changed. At arity 0, a row is one word with no meaning.
type Reader interface {
	Rows(key []value.Word) (rows []value.Word, more Cursor, err error)
	More(Cursor) (rows []value.Word, more Cursor, err error)
}

type readerKey struct {
	predicate *rule.Predicate
	facts     *rule.Facts
	bound     rows.Columns
}

// Reader returns the Reader for a Lookup whose key has the bound columns.
func (c *Context) Reader(lookup *rule.Goal, bound rows.Columns) Reader {
	key := readerKey{lookup.Predicate, lookup.Facts, bound}
	r := c.readers[key]
	if r == nil {
		if c.readers == nil {
			c.readers = map[readerKey]Reader{}
		}
		if r = c.newReader(key); c.Profile != nil {
			r = c.Profile.timed(r, key.predicate, bound)
		}
		c.readers[key] = r
	}
	return r
}

func (c *Context) newReader(key readerKey) Reader {
	if key.facts != nil {
		return inMemory(key.facts, key.bound)
	}
	name := key.predicate.Indicator
	if name.Arity == 0 {
		return fixedRows{all: make([]value.Word, c.count(name))}
	}
	if assumed := c.assumed[name]; assumed != nil {
		return overlay{inMemory(assumed, key.bound), c.storedReader(name, key.bound)}
	}
	return c.storedReader(name, key.bound)
}

func inMemory(facts *rule.Facts, bound rows.Columns) fixedRows {
	if bound == 0 {
		return fixedRows{all: facts.Rows}
	}
	return fixedRows{index: facts.Index(bound)}
}

func (c *Context) storedReader(name term.Indicator, by rows.Columns) Reader {
	relation := c.relation(name)
	if relation == nil {
		return fixedRows{}
	}
	var bound []int
	for i := range name.Arity {
		if by.Has(i) {
			bound = append(bound, i)
		}
	}
	return relation.Access(bound)
}

// Stored returns how many facts the relation of a Lookup has.
func (c *Context) Stored(lookup *rule.Goal) int { return c.count(lookup.Predicate.Indicator) }

func (c *Context) count(name term.Indicator) (count int) {
	if relation := c.relation(name); relation != nil {
		count = relation.Count()
	}
	if assumed := c.assumed[name]; assumed != nil {
		count += len(assumed.Rows) / max(name.Arity, 1)
	}
	return count
}

// relation returns nil only for one that has assumed facts and no stored ones.
func (c *Context) relation(name term.Indicator) *storage.Relation {
	relation, err := c.snapshot.Relation(name)
	if err != nil {
		fault.Abort(err)
	}
	if relation == nil && c.assumed[name] == nil {
		fault.Abort(fault.New(fault.Internal, "the rules were linked to the relation %s, which is not there", name))
	}
	return relation
}

// fixedRows reads facts that are in memory.
type fixedRows struct {
	all   []value.Word
	index *rows.Index
}

func (f fixedRows) Rows(key []value.Word) ([]value.Word, Cursor, error) {
	if f.index != nil {
		return f.index.Rows(key), 0, nil
	}
	return f.all, 0, nil
}

func (fixedRows) More(Cursor) ([]value.Word, Cursor, error) { return nil, 0, nil }
