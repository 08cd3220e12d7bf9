package storage

import (
	"encoding/binary"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/index"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// Rent or buy: an Access reads from disk until that has cost, over all queries,
// a good part of what building an index would. Costs are in words decoded.
const (
	seekCost = 256
	sortCost = 4 // for each word, when no tree has the order that the index needs
	// eagerness divides the price of a first index, which later queries will use too.
	eagerness = 4
)

// Access looks up the facts of a relation by some of their columns.
type Access struct {
	// index answers every key that is not in stale. It is nil while there is none.
	index *index.Index
	stale index.Filter
	// plain says that there is an index, no stale key and one bound column.
	plain bool

	snapshot   *Snapshot
	descriptor *descriptor
	bound      []int
	// order is the columns of the index. It starts with the bound ones, whose words
	// are at places in the caller's key, and are gathered in key.
	order  []int
	places []int
	key    []value.Word
	// tree holds whole rows. If presorted, it has the order of the index.
	tree      int
	presorted bool

	slot *index.Slot // nil if the relation cannot be kept in memory
	rent int64       // what this Access has paid since it last bought
	disk *probe
}

// Cursor stands for the rest of a long answer; 0 is none. It belongs to the Access
// that returned it, may be used more than once, and need not be closed.
type Cursor uint32

func newAccess(r *Relation, bound []int) *Access {
	a := &Access{snapshot: r.snapshot, descriptor: r.descriptor, bound: bound, order: bound}
	l := r.descriptor.layout()
	if a.tree, a.presorted = l.sortedBy(bound); a.presorted && !l.hashed() {
		a.order = l.sources(a.tree)
	}
	a.key, a.places = make([]value.Word, len(bound)), make([]int, len(bound))
	for i := range bound {
		a.places[i], _ = slices.BinarySearch(bound, a.order[i])
	}
	if cache := r.snapshot.store.indexes; cache != nil && l.arity > 0 && a.words() <= index.MaxWords && cache.Fits(8*a.words()) {
		name := make([]byte, 0, 16)
		for _, col := range a.order {
			name = binary.AppendUvarint(name, uint64(col))
		}
		a.slot = cache.Slot(index.Key{Forest: l.forest, Columns: string(name)})
	}
	return a
}

// Rows returns the facts whose bound columns equal key, which it does not keep.
// The rows are flat, with every column in its natural place. They must not be
// changed, and are valid until the Snapshot closes. If more is not 0, More has the rest.
func (a *Access) Rows(key []value.Word) (rows []value.Word, more Cursor, err error) {
	if a.plain {
		return a.index.Group(key[0]), 0, nil
	}
	for i, place := range a.places {
		a.key[i] = key[place]
	}
	if !a.indexed() {
		if err := a.seekIndex(); err != nil {
			return nil, 0, err
		}
		if !a.indexed() {
			return a.fromDisk(bookmark{})
		}
	}
	return a.index.Lookup(a.key), 0, nil
}

// More continues an answer. The rows may be empty even if more is not 0.
func (a *Access) More(c Cursor) (rows []value.Word, more Cursor, err error) {
	if c == 0 {
		return nil, 0, nil
	}
	if a.disk == nil || uint(c) > uint(len(a.disk.bookmarks)) {
		return nil, 0, fault.New(fault.Internal, "the cursor belongs to another lookup")
	}
	mark := a.disk.bookmarks[c-1]
	mark.restoreKey(a.key)
	return a.fromDisk(mark)
}

// indexed reports whether the index has the answer for a.key.
func (a *Access) indexed() bool { return a.index != nil && (a.stale == nil || !a.stale.Has(a.key)) }

func (a *Access) words() int64 {
	return int64(a.descriptor.count) * int64(a.descriptor.indicator.Arity)
}

func (a *Access) use(v *index.View) {
	a.index, a.stale = v.Index, v.Stale
	a.plain = v.Stale == nil && len(a.bound) == 1
}

// seekIndex takes up an index that another query has built, or builds one if it is time.
func (a *Access) seekIndex() error {
	if a.slot == nil {
		return nil
	}
	view, tooOld := a.slot.View(a.descriptor.log)
	if view != nil && view.Index != a.index {
		if a.use(view); a.indexed() {
			return nil
		}
	}
	price := a.words() + seekCost
	if !a.presorted {
		price += sortCost * a.words()
	}
	if view == nil && !tooOld {
		price /= eagerness
	}
	switch {
	case tooOld || a.scansStale():
		if a.rent < price {
			return nil
		}
	case a.slot.Buy(price):
		defer a.slot.Settle()
	default:
		return nil
	}
	a.rent = 0
	return a.snapshot.read(a.buildIndex)
}

// scansStale reports whether this is a scan of a relation that has been written
// since its index was built. The next write would spoil a new index for scans
// again, so only repeated scans in one snapshot are worth one.
func (a *Access) scansStale() bool { return len(a.bound) == 0 && a.index != nil }

func (a *Access) buildIndex() error {
	a.snapshot.expectScan(a.descriptor)
	l := a.descriptor.layout()
	source, err := openTree(a.snapshot.tx, l.shape(a.tree))
	if err != nil {
		return err
	}
	rows, err := source.AppendMatches(grow.Make[value.Word](int(a.words()))[:0], nil, l.natural(a.tree))
	if err != nil {
		return err
	}
	if int64(len(rows)) != a.words() {
		return record.Damaged("%s has %d facts instead of %d", a.descriptor.indicator, len(rows)/l.arity, a.descriptor.count)
	}
	view := index.NewView(index.New(rows, l.arity, a.order, a.presorted), a.descriptor.log)
	a.use(view)
	a.snapshot.store.indexes.Publish(a.slot, view)
	return nil
}

// fromDisk returns one chunk of the answer for a.key, and pays for it.
func (a *Access) fromDisk(from bookmark) (rows []value.Word, more Cursor, err error) {
	if a.disk == nil {
		a.disk = newProbe(a)
	}
	p := a.disk
	if err := a.snapshot.read(func() error { return p.read(&from) }); err != nil {
		return nil, 0, err
	}
	a.rent += p.cost
	if a.slot != nil && !a.scansStale() {
		a.slot.Pay(p.cost)
	}
	return a.snapshot.slab.take(), p.cursor(from), nil
}
