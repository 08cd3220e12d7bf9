package storage

import (
	"encoding/binary"
	"slices"
	"sync"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/index"
)

// Whether to build an in-memory index is a rent-or-buy (ski rental) decision. Lookups
// read from disk, and their cost adds up over all queries as rent. The index is built
// when the rent reaches its price, an estimate of the cost of building it. The unit of
// cost is the decoding of one word.
const (
	// seekCost is the cost of finding a block in a tree.
	seekCost = 256
	// sortCost is the added price of each word, if no tree has the order that the index
	// needs.
	sortCost = 4
	// firstIndexDiscount divides the price if there is no index yet, because later
	// queries will use the index too.
	firstIndexDiscount = 4
)

// Access looks up the facts of a relation by some of their columns, the bound columns.
// It uses an in-memory index when there is one, and otherwise reads from disk.
type Access struct {
	// index has the right rows for every key that is not in stale. It is nil until an
	// index has been found in the cache or built.
	index *index.Index
	stale index.Filter
	// fastPath says that there is an index, no key is stale, and exactly one column is
	// bound.
	fastPath bool

	snapshot   *Snapshot
	descriptor *descriptor
	bound      []int
	// indexColumns is the sort order of the index. It starts with the bound columns,
	// though not always in ascending order.
	indexColumns []int
	// keyPositions[i] is the position of indexColumns[i] in the key that the caller
	// gives.
	keyPositions []int
	// key is the key of the current lookup, in the order of indexColumns.
	key []value.Word
	// treeNumber names a tree that holds whole facts. presorted says that this tree is
	// in the order of indexColumns.
	treeNumber int
	presorted  bool

	slot *index.Slot // the index's place in the cache; nil if the index cannot be cached
	rent int64       // the cost of this Access's reads from disk since it last built an index
	disk *diskReader // nil until the first read from disk

	// These two fields are set only in a fork, which holds lock while it passes to
	// original the lookups that its index cannot answer.
	original *Access
	lock     *sync.Mutex

	// overlay, if set, answers every lookup in place of all the above.
	overlay *overlayAccess
}

// Cursor stands for the rest of a long result; 0 means that there is no more. It is
// valid only for the Access that returned it, may be used more than once, and need not
// be closed.
type Cursor uint32

func newAccess(relation *Relation, bound []int) *Access {
	if relation.descriptor.changes.Log != nil {
		return newOverlayAccess(relation, bound)
	}
	access := &Access{snapshot: relation.snapshot, descriptor: relation.descriptor, bound: bound, indexColumns: bound}
	layout := relation.descriptor.layout()
	access.treeNumber, access.presorted = layout.treeSortedBy(bound)
	if access.presorted && !layout.hashed() {
		access.indexColumns = layout.sourceColumns(access.treeNumber)
	}
	access.key = make([]value.Word, len(bound))
	access.keyPositions = make([]int, len(bound))
	for i := range bound {
		access.keyPositions[i], _ = slices.BinarySearch(bound, access.indexColumns[i])
	}
	cache := relation.snapshot.store.indexes
	indexable := layout.arity > 0 && access.relationWords() <= index.MaxWords
	if cache != nil && indexable && cache.Fits(8*access.relationWords()) {
		name := make([]byte, 0, 16)
		for _, col := range access.indexColumns {
			name = binary.AppendUvarint(name, uint64(col))
		}
		if relation.descriptor.private {
			access.slot = new(index.Slot)
		} else {
			access.slot = cache.Slot(index.Key{BucketID: layout.bucketID, Columns: string(name)})
		}
	}
	return access
}

// Rows returns the facts whose bound columns equal key, which it does not keep. The
// rows lie end to end, each with all its columns in the relation's order. They must not
// be changed, and are valid until the Snapshot closes. If more is not 0, pass it to
// More for the rest.
func (a *Access) Rows(key []value.Word) (rows []value.Word, more Cursor, err error) {
	if a.fastPath {
		return a.index.Group(key[0]), 0, nil
	}
	if a.overlay != nil {
		return a.overlay.rows(key)
	}
	for i, position := range a.keyPositions {
		a.key[i] = key[position]
	}
	if !a.indexHasKey() {
		if a.original != nil {
			return a.rowsFromOriginal(key)
		}
		if err := a.findOrBuildIndex(); err != nil {
			return nil, 0, err
		}
		if !a.indexHasKey() {
			return a.readFromDisk(bookmark{})
		}
	}
	return a.index.Lookup(a.key), 0, nil
}

// Prefetch brings into the processor's cache the rows for the one-word keys keys[0], keys[stride]
// and so on. These reads overlap, as those of separate lookups cannot. It does nothing unless
// there is an index in memory.
func (a *Access) Prefetch(keys []value.Word, stride int) {
	if a.fastPath {
		a.index.Prefetch(keys, stride)
	}
}

// More returns the next rows of a result. The rows may be empty even if more is not 0.
func (a *Access) More(cursor Cursor) (rows []value.Word, more Cursor, err error) {
	if cursor == 0 {
		return nil, 0, nil
	}
	if a.overlay != nil {
		return a.overlay.more(cursor)
	}
	if a.original != nil {
		return a.moreFromOriginal(cursor)
	}
	if a.disk == nil || uint(cursor) > uint(len(a.disk.bookmarks)) {
		return nil, 0, fault.New(fault.Internal, "the cursor belongs to another lookup")
	}
	mark := a.disk.bookmarks[cursor-1]
	mark.restoreKey(a.key)
	return a.readFromDisk(mark)
}

// indexHasKey reports whether there is an index and it is up to date for a.key.
func (a *Access) indexHasKey() bool { return a.index != nil && (a.stale == nil || !a.stale.Has(a.key)) }

func (a *Access) relationWords() int64 { return a.descriptor.words() }

func (a *Access) useView(view *index.View) {
	a.index = view.Index
	a.stale = view.Stale
	a.fastPath = view.Stale == nil && len(a.bound) == 1
}

// findOrBuildIndex switches to a cached index that another query has built, or builds
// an index if the rent has reached its price. It may do neither, so the caller must
// check indexHasKey again.
func (a *Access) findOrBuildIndex() error {
	if a.slot == nil {
		return nil
	}
	view, tooOld := a.slot.View(a.descriptor.changeLog)
	if view != nil && view.Index != a.index {
		a.useView(view)
		if a.indexHasKey() {
			return nil
		}
	}
	price := a.indexPrice()
	if view == nil && !tooOld {
		price /= firstIndexDiscount
	}
	switch {
	case tooOld || a.isStaleScan():
		// Other snapshots would gain little from this index, so only this Access's own
		// rent counts.
		if a.rent < price {
			return nil
		}
	case a.slot.TryBuy(price):
		defer a.slot.ResetRent()
	default:
		return nil
	}
	a.rent = 0
	return a.buildIndex()
}

// indexPrice returns the estimated cost of building the index.
func (a *Access) indexPrice() int64 {
	price := a.relationWords() + seekCost
	if !a.presorted {
		price += sortCost * a.relationWords()
	}
	return price
}

// isStaleScan reports whether this is a full scan of a relation that has been written
// since its index was built. Any write makes an index stale for full scans, so a new
// index pays off only if this snapshot scans repeatedly. The result is meaningful only
// when indexHasKey is false.
func (a *Access) isStaleScan() bool { return len(a.bound) == 0 && a.index != nil }

// buildIndex reads the whole relation into a new index, uses it, and offers it to the
// cache.
func (a *Access) buildIndex() error {
	rows, err := a.snapshot.readAllRows(a.descriptor, a.treeNumber)
	if err != nil {
		return err
	}
	built := index.New(rows, a.descriptor.indicator.Arity, a.indexColumns, a.presorted)
	view := index.NewView(built, a.descriptor.changeLog)
	a.useView(view)
	if !a.descriptor.private {
		a.snapshot.store.indexes.Publish(a.slot, view)
	}
	return nil
}

// readFromDisk returns one chunk of the rows that match a.key, and adds its cost to the
// rent.
func (a *Access) readFromDisk(from bookmark) (rows []value.Word, more Cursor, err error) {
	if a.disk == nil {
		a.disk = newDiskReader(a)
	}
	disk := a.disk
	if err := a.snapshot.read(func() error { return disk.read(&from) }); err != nil {
		return nil, 0, err
	}
	a.rent += disk.cost
	if a.slot != nil && !a.isStaleScan() {
		a.slot.PayRent(disk.cost)
	}
	return a.snapshot.slab.take(), disk.cursor(from), nil
}
