package storage

import (
	"slices"
	"strconv"

	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/index"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

const (
	// scansPerSort is the price of sorting a relation, in scans of it.
	scansPerSort = 4
	// sortAtOnceRows is the size below which a relation is sorted on first request.
	sortAtOnceRows = 10_000
	// maxUncachedSortBytes limits the sorted rows that serve only one Snapshot.
	maxUncachedSortBytes = 64 << 20
)

// sortedRows is what one Snapshot knows about one order of a relation.
type sortedRows struct {
	rows  []value.Word
	ready bool
	scans int // the rent paid while the cache could not be used
}

// Sorted returns all the facts, sorted by one column. The rows lie end to end, each
// with all its columns in the relation's order. They must not be changed, and are valid
// until the Snapshot closes.
//
// compare must be the standard order of terms, because the result is shared with other
// snapshots. It is called on the calling goroutine, only on distinct values, and not at
// all if the column holds only small integers. It may panic.
//
// If ok is false, sorting does not pay yet, and the caller should scan the relation
// instead. Each such call counts as one scan towards the price of sorting.
func (r *Relation) Sorted(column int, compare func(a, b value.Word) int) (rows []value.Word, ok bool, err error) {
	if uint(column) < uint(len(r.sorted)) && r.sorted[column].ready {
		return r.sorted[column].rows, true, nil
	}
	if err := r.checkColumn(column); err != nil {
		return nil, false, err
	}
	if r.sorted == nil {
		r.sorted = make([]sortedRows, r.descriptor.indicator.Arity)
	}
	rows, ok, err = r.findOrSort(column, compare)
	r.sorted[column].rows = rows
	r.sorted[column].ready = ok
	return rows, ok, err
}

// findOrSort takes the sorted rows from the cache, sorts them, or pays rent.
func (r *Relation) findOrSort(column int, compare func(a, b value.Word) int) (rows []value.Word, ok bool, err error) {
	desc := r.descriptor
	cache := r.snapshot.store.indexes
	if cache == nil || desc.private || desc.changes.Log != nil || !cache.Fits(8*desc.words()) {
		return r.sortUncached(column, compare)
	}
	slot := cache.Slot(index.Key{BucketID: desc.bucketID, Columns: strconv.Itoa(column), TermOrder: true})
	if view := slot.ExactView(desc.changeLog); view != nil {
		return view.Lookup(nil), true, nil
	}
	if !slot.RentFor(desc.changeLog) {
		return r.sortUncached(column, compare)
	}
	if desc.count >= sortAtOnceRows {
		if !slot.TryBuy(scansPerSort) {
			slot.PayRent(1)
			return nil, false, nil
		}
		defer slot.ResetRent()
	}
	rows, err = r.sortRows(column, compare)
	if err != nil {
		return nil, false, err
	}
	cache.Publish(slot, index.NewView(index.New(rows, desc.indicator.Arity, nil, true), desc.changeLog))
	return rows, true, nil
}

// sortUncached is findOrSort for rows that the cache would not keep. Only this
// Snapshot's own scans count as rent.
func (r *Relation) sortUncached(column int, compare func(a, b value.Word) int) (rows []value.Word, ok bool, err error) {
	if 8*r.descriptor.words() > maxUncachedSortBytes {
		return nil, false, nil
	}
	if r.descriptor.count >= sortAtOnceRows && r.sorted[column].scans < scansPerSort {
		r.sorted[column].scans++
		return nil, false, nil
	}
	rows, err = r.sortRows(column, compare)
	return rows, err == nil, err
}

func (r *Relation) sortRows(column int, compare func(a, b value.Word) int) ([]value.Word, error) {
	layout := r.descriptor.layout()
	columns := []int{column}
	rows, presorted, err := r.readAll(columns)
	if err != nil {
		return nil, err
	}
	if !presorted {
		rowsort.ByColumns(rows, layout.arity, columns)
	}
	return inTermOrder(rows, layout.arity, column, compare), nil
}

// readAll returns a copy of all the facts, and whether their words are sorted by the given columns.
func (r *Relation) readAll(columns []int) (rows []value.Word, sorted bool, err error) {
	if r.descriptor.changes.Log == nil {
		treeNumber, sorted := r.descriptor.layout().treeSortedBy(columns)
		rows, err = r.snapshot.readAllRows(r.descriptor, treeNumber)
		return rows, sorted, err
	}
	all := r.Access(nil)
	batch, more, err := all.Rows(nil)
	for rows = slices.Clone(batch); more != 0 && err == nil; rows = append(rows, batch...) {
		batch, more, err = all.More(more)
	}
	return rows, false, err
}

// inTermOrder takes rows that are sorted by the words of a column, and returns them
// sorted by the terms that those words stand for.
func inTermOrder(rows []value.Word, width, column int, compare func(a, b value.Word) int) []value.Word {
	// As words, the negative integers are in order but follow the others.
	firstNegative := 0
	for at := 0; at < len(rows); at += width {
		word := rows[at+column]
		if word.Tag() != value.TagInt {
			return sortGroups(rows, width, column, compare)
		}
		if word.Int() >= 0 {
			firstNegative = at + width
		}
	}
	if firstNegative == 0 || firstNegative == len(rows) {
		return rows
	}
	sorted := grow.Make[value.Word](len(rows))
	copied := copy(sorted, rows[firstNegative:])
	copy(sorted[copied:], rows[:firstNegative])
	return sorted
}

// sortGroups returns a copy of rows in which the runs of rows that have the same word
// in a column are ordered by compare.
func sortGroups(rows []value.Word, width, column int, compare func(a, b value.Word) int) []value.Word {
	type group struct {
		word       value.Word
		start, end int
	}
	var groups []group
	for at := 0; at < len(rows); at += width {
		if at == 0 || rows[at+column] != rows[at+column-width] {
			groups = grow.Append(groups, group{word: rows[at+column], start: at})
		}
		groups[len(groups)-1].end = at + width
	}
	slices.SortFunc(groups, func(a, b group) int { return compare(a.word, b.word) })
	sorted := grow.Make[value.Word](len(rows))[:0]
	for _, g := range groups {
		sorted = append(sorted, rows[g.start:g.end]...)
	}
	return sorted
}
