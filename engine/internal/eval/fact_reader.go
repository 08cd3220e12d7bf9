package eval

import (
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// Cursor is the position at which a Reader continues. It is 0 when there are no more rows.
type Cursor = storage.Cursor

// Reader finds the facts that have given values in some columns. It returns them in
// batches, each a flat slice of whole rows that the caller must not change. A fact of
// arity 0 is one word with no meaning.
type Reader interface {
	// Rows returns the first batch of the facts that match key.
	Rows(key []value.Word) (rows []value.Word, more Cursor, err error)
	// More returns the batch at a non-zero Cursor from an earlier call.
	More(Cursor) (rows []value.Word, more Cursor, err error)
}

// Prefetcher is a Reader with one key column that can be told which keys come next: keys[0],
// keys[stride] and so on.
type Prefetcher interface {
	Prefetch(keys []value.Word, stride int)
}

// readerKey identifies a Reader in the query's cache of them.
type readerKey struct {
	predicate *rule.Predicate
	facts     *rule.Facts // nil for a stored relation
	bound     rows.Columns
}

// Reader returns a Reader of the facts of a rule.Lookup goal, keyed by the bound columns.
func (c *Context) Reader(lookup *rule.Goal, bound rows.Columns) Reader {
	key := readerKey{lookup.Predicate, lookup.Facts, bound}
	reader := c.readers[key]
	if reader == nil {
		if c.readers == nil {
			c.readers = map[readerKey]Reader{}
		}
		reader = c.newReader(key)
		if c.Profile != nil {
			reader = c.Profile.newTimedReader(reader, key.predicate, bound)
		}
		c.readers[key] = reader
	}
	return reader
}

func (c *Context) newReader(key readerKey) Reader {
	if key.facts != nil {
		return newMemoryReader(key.facts, key.bound)
	}
	name := key.predicate.Indicator
	if name.Arity == 0 {
		return memoryReader{all: make([]value.Word, c.count(name))}
	}
	var bound []int
	for i := range name.Arity {
		if key.bound.Has(i) {
			bound = append(bound, i)
		}
	}
	return c.relation(name).Access(bound)
}

// NewMemoryReader returns a Reader of some facts in memory, keyed by the bound columns. Several
// goroutines may use it.
func NewMemoryReader(facts *rule.Facts, bound rows.Columns) Reader {
	return newMemoryReader(facts, bound)
}

func newMemoryReader(facts *rule.Facts, bound rows.Columns) memoryReader {
	if bound == 0 {
		return memoryReader{all: facts.Rows}
	}
	return memoryReader{index: facts.Index(bound)}
}

// FactCount returns the number of facts in the relation of a rule.Lookup goal.
func (c *Context) FactCount(lookup *rule.Goal) int {
	if facts := lookup.Facts; facts != nil {
		return len(facts.Rows) / facts.Arity
	}
	return c.count(lookup.Predicate.Indicator)
}

func (c *Context) count(name term.Indicator) int { return c.relation(name).Count() }

// relation returns a relation as the query sees it. A missing one is an internal error.
func (c *Context) relation(name term.Indicator) *storage.Relation {
	relation, err := c.snapshot.Relation(name)
	if err != nil {
		fault.Abort(err)
	}
	if relation == nil {
		fault.Abort(fault.New(fault.Internal, "the rules were linked to the relation %s, which is not there", name))
	}
	return relation
}

// memoryReader is a Reader of facts that are in memory. It returns them in one batch.
type memoryReader struct {
	all   []value.Word // every fact, if there is no key
	index *rows.Index  // nil if there is no key
}

func (m memoryReader) Rows(key []value.Word) ([]value.Word, Cursor, error) {
	if m.index != nil {
		return m.index.Rows(key), 0, nil
	}
	return m.all, 0, nil
}

func (memoryReader) More(Cursor) ([]value.Word, Cursor, error) { return nil, 0, nil }
