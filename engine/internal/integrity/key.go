package integrity

import (
	"math/bits"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// keyCheck looks for facts of one relation that share the values of a key.
type keyCheck struct {
	*check
	key   *compile.Key
	pool  *value.Pool
	usage *meter.Meter
	// columns has the key's columns in ascending order, and values is scratch for those of one fact.
	columns []int
	values  []value.Word
	// scans and lookups have a Reader for the stored facts and for those in programs.
	scans, lookups []eval.Reader
	count          int // of the stored facts
	reported       *rows.Set
}

func (c *check) checkKey(key *compile.Key, isNew bool) error {
	if key.Problem != "" {
		return fault.New(fault.Existence, "%s", key.Problem)
	}
	whole := isNew || slices.Contains(c.Unlisted, key.Relation)
	inserted := changedRows(c.Inserted, key.Relation)
	if len(key.Columns) == key.Relation.Arity || !whole && len(inserted) == 0 {
		return nil // a relation is a set, so all its columns together are always a key
	}
	return c.metered(func(pool *value.Pool, usage *meter.Meter) error {
		k := &keyCheck{check: c, key: key, pool: pool, usage: usage, columns: slices.Sorted(slices.Values(key.Columns))}
		if err := k.open(); err != nil {
			return err
		}
		if whole {
			return k.checkAll()
		}
		return k.checkInserted(inserted)
	})
}

func (k *keyCheck) open() error {
	stored, err := k.After.Snapshot.Relation(k.key.Relation)
	if stored != nil {
		k.count = stored.Count()
		k.scans, k.lookups = []eval.Reader{stored.Access(nil)}, []eval.Reader{stored.Access(k.columns)}
	}
	predicate := k.unit.Find(k.key.Relation)
	if predicate == nil || predicate.Origin != rule.User {
		return err
	}
	// An index of a program's facts leaves out the columns that rows.Columns cannot hold.
	var indexed rows.Columns
	for _, column := range k.columns {
		indexed = indexed.With(column)
	}
	for _, clause := range predicate.Clauses {
		if inProgram := clause.Body.Facts; inProgram != nil {
			k.scans = append(k.scans, eval.NewMemoryReader(inProgram, 0))
			k.lookups = append(k.lookups, eval.NewMemoryReader(inProgram, indexed))
		}
	}
	return err
}

func (k *keyCheck) checkAll() error {
	k.After.Counters().WholeChecks.Add(1)
	// A Bloom filter of the keys so far spares nearly every fact its lookup. Of two facts with the
	// same key, the second always passes the filter.
	const factsPerWord = 4
	filterWords := min(k.count/factsPerWord, int(k.usage.Room()/16)) + 1
	k.usage.Reserve(8 * int64(filterWords))
	filter := make([]uint64, filterWords)
	visit := func(fact []value.Word) (more bool, err error) {
		k.usage.Tick()
		hash := value.Mix(value.HashRow(k.keyOf(fact)))
		at, _ := bits.Mul64(hash, uint64(len(filter)))
		mask := uint64(1)<<(hash%64) | 1<<(hash>>6%64) | 1<<(hash>>12%64) | 1<<(hash>>18%64)
		if filter[at]&mask == mask {
			return k.checkFact(fact)
		}
		filter[at] |= mask
		return true, nil
	}
	for _, scan := range k.scans {
		if err := eachRow(scan, nil, k.key.Relation.Arity, visit); err != nil {
			return err
		}
	}
	return nil
}

// keyOf sets k.values to the key of a fact, and returns them.
func (k *keyCheck) keyOf(fact []value.Word) []value.Word {
	k.values = k.values[:0]
	for _, column := range k.columns {
		k.values = append(k.values, fact[column])
	}
	return k.values
}

func (k *keyCheck) checkInserted(inserted [][]term.Term) error {
	fact := make([]value.Word, k.key.Relation.Arity)
	for _, row := range inserted {
		for i, t := range row {
			fact[i] = k.pool.Intern(t)
		}
		if more, err := k.checkFact(fact); !more || err != nil {
			return err
		}
	}
	return nil
}

// checkFact reports a violation if another fact has the same key as this one.
func (k *keyCheck) checkFact(fact []value.Word) (more bool, err error) {
	k.keyOf(fact)
	k.usage.Tick()
	if k.reported != nil && k.reported.Find(k.values) >= 0 {
		return true, nil
	}
	isShared := false
	for i := 0; i < len(k.lookups) && !isShared && err == nil; i++ {
		err = eachRow(k.lookups[i], k.values, len(fact), func(other []value.Word) (bool, error) {
			k.usage.Tick()
			isShared = !slices.Equal(fact, other) && !slices.ContainsFunc(k.columns, func(c int) bool { return fact[c] != other[c] })
			return !isShared, nil
		})
	}
	if isShared {
		k.reportShared(fact)
	}
	return !k.isFull(), err
}

func (k *keyCheck) reportShared(fact []value.Word) {
	if k.reported == nil {
		k.reported = new(rows.NewSet(len(k.values)))
	}
	k.reported.Add(k.values)
	var pairs []term.Term
	for i, column := range k.key.Columns {
		pairs = append(pairs, term.New("=", k.key.Written[i], facts.StoredTerm(k.pool, fact[column])))
	}
	k.report(syntax.Quoted(term.New("key", k.key.Relation.Name, term.List(pairs...))), apitypes.True, k.key.Place)
}

// eachRow visits the facts that a Reader has for a key, until visit returns false or an error.
func eachRow(reader eval.Reader, key []value.Word, arity int, visit func(row []value.Word) (more bool, err error)) error {
	batch, cursor, err := reader.Rows(key)
	for ; err == nil; batch, cursor, err = reader.More(cursor) {
		for row := range slices.Chunk(batch, arity) {
			if more, err := visit(row); !more || err != nil {
				return err
			}
		}
		if cursor == 0 {
			break
		}
	}
	return err
}
