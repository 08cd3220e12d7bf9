package mismatch

import (
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

const (
	// sampleRows is how many rows of a column are read to learn its kinds.
	sampleRows = 2048
	// maxExamples is how many values of each kind a sample keeps.
	maxExamples = 16
	// rowsPerSecond bounds the rows that one database reads to bring samples up to date. Under a
	// stream of writes, queries use an older sample and keep their speed.
	rowsPerSecond = 16 * sampleRows
)

// A sample describes the first rows of a column. It is immutable once shared.
type sample struct {
	version  uint64 // of the stored relation
	kinds    kinds
	examples []term.Term
}

func (s *sample) addRows(pool *value.Pool, rows []value.Word, column source) {
	counts := map[kinds]int{}
	previous := value.None
	for i := column.index; i < min(len(rows), sampleRows*column.predicate.Arity); i += column.predicate.Arity {
		if rows[i] == previous {
			continue
		}
		previous = rows[i]
		t := atomicTerm(pool, rows[i])
		kind := kindOf(t)
		s.kinds |= kind
		if kind != 0 && counts[kind] < maxExamples && !slices.Contains(s.examples, t) {
			counts[kind]++
			s.examples = append(s.examples, t)
		}
	}
}

// A Throttle limits how often the queries of one database sample columns again after writes. The
// zero value is ready for concurrent use.
type Throttle struct {
	mu    sync.Mutex
	since time.Time
	rows  int
}

func (t *Throttle) allow(rows int) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	if time.Since(t.since) > time.Second {
		t.since = time.Now()
		t.rows = 0
	}
	t.rows += rows
	return t.rows <= rowsPerSecond
}

type sampleKey struct {
	facts  *rule.Facts
	column int
}

// sampleOf returns the sample of a column, with the facts that the query assumes.
func (d *diagnosis) sampleOf(column source) *sample {
	kept := d.keptSample(column)
	assumed := d.Context.Assumed(column.predicate.Indicator)
	if column.facts != nil || len(assumed) == 0 {
		return kept
	}
	extended := &sample{kinds: kept.kinds, examples: slices.Clip(kept.examples)}
	extended.addRows(d.Context.Pool, assumed, column)
	return extended
}

// keptSample returns the sample of a column that all queries share, and reads it if need be.
func (d *diagnosis) keptSample(column source) *sample {
	slot := rule.Memo(column.predicate, sampleKey{column.facts, column.index}, func() *atomic.Pointer[sample] {
		return new(atomic.Pointer[sample])
	})
	kept := slot.Load()
	relation := d.relation(column)
	if kept != nil && (relation == nil || kept.version == relation.Version()) {
		return kept
	}
	if kept != nil && !d.Throttle.allow(min(relation.Count(), sampleRows)) {
		d.outdated = true
		return kept
	}
	fresh := &sample{}
	if relation != nil {
		fresh.version = relation.Version()
		fresh.addRows(d.Context.Pool, firstRows(relation), column)
	} else if column.facts != nil {
		fresh.addRows(d.Context.Pool, column.facts.Rows, column)
	}
	slot.Store(fresh)
	return fresh
}

// relation returns the stored relation of a column, or nil if its facts are in a program or assumed.
func (d *diagnosis) relation(column source) *storage.Relation {
	if column.facts != nil {
		return nil
	}
	return d.Context.StoredRelation(column.predicate.Indicator)
}

// firstRows returns sampleRows rows of a relation, or all that it has.
func firstRows(relation *storage.Relation) (rows []value.Word) {
	wanted := sampleRows * relation.Indicator().Arity
	access := relation.Access(nil)
	batch, more, err := access.Rows(nil)
	for ; err == nil; batch, more, err = access.More(more) {
		rows = append(rows, batch[:min(len(batch), wanted-len(rows))]...)
		if more == 0 || len(rows) == wanted {
			return rows
		}
	}
	fault.Abort(err)
	return nil
}
