package storage

const (
	// expectedDiscount divides the price of an index when the lookups are known in
	// advance, because none of their cost has been spent yet.
	expectedDiscount = 16
	// tableBytesPerKey is about what an index needs, beside its rows, for each distinct
	// word of its first column.
	tableBytesPerKey = 24
)

// Expect says that about this many calls of Rows will follow. It builds the in-memory
// index now if reading their rows from disk would cost more than a sixteenth of that,
// and if the cache can keep the index.
//
// It never replaces an index that writes have made stale, nor builds one for a snapshot
// older than the cached index. Later queries might gain nothing from those, so they
// wait until lookups have paid for them.
func (a *Access) Expect(lookups float64) error {
	if a.overlay != nil && a.overlay.base != nil {
		return a.overlay.base.Expect(lookups)
	}
	if a.original != nil {
		return a.expectInOriginal(lookups)
	}
	if a.slot == nil || a.index != nil {
		return nil
	}
	view, tooOld := a.slot.View(a.descriptor.changeLog)
	if view != nil {
		a.useView(view)
		return nil
	}
	if tooOld {
		return nil
	}
	cost, keys, err := a.estimateLookup()
	if err != nil {
		return err
	}
	worthwhile := lookups*cost > float64(a.indexPrice())/expectedDiscount
	fits := a.snapshot.store.indexes.Fits(8*a.relationWords() + tableBytesPerKey*int64(keys))
	// TryBuy fails while another query is building the index.
	if !worthwhile || !fits || !a.slot.TryBuy(0) {
		return nil
	}
	defer a.slot.ResetRent()
	a.rent = 0
	return a.buildIndex()
}

// estimateLookup returns the average cost of a lookup on disk, in the unit of seekCost,
// and the greatest number of distinct values in any bound column.
func (a *Access) estimateLookup() (cost, mostDistinct float64, err error) {
	relation := a.snapshot.relation(a.descriptor)
	combinations := 1.0
	mostDistinct = 1
	for _, column := range a.bound {
		distinct, err := relation.Distinct(column)
		if err != nil {
			return 0, 0, err
		}
		combinations *= max(distinct, 1)
		mostDistinct = max(mostDistinct, distinct)
	}
	layout := a.descriptor.layout()
	count := float64(a.descriptor.count)
	rowCost := float64(layout.arity)
	if a.presorted || len(a.bound) == layout.arity {
		return seekCost + rowCost*count/combinations, mostDistinct, nil
	}
	// The lookup reads every row that matches its most selective column. In the hashed
	// layout, each of them needs a seek in the primary tree.
	if layout.hashed() {
		rowCost += seekCost
	}
	return seekCost + rowCost*count/mostDistinct, mostDistinct, nil
}
