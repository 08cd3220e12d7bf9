package engine

// Stats holds the current gauges of a DB, and its counters since Open.
type Stats struct {
	// Revision is the latest revision.
	Revision uint64
	// Facts counts the stored facts. StorageBytes is the size of the store, including free pages.
	Facts, StorageBytes int64
	// TablesCreated counts the tables that queries evaluated. TableCacheHits counts the tables that
	// they took from the cache.
	TablesCreated, TableCacheHits int64
	// TableCacheBytes is the size of the table cache. TableCacheEvictions counts the entries that
	// the cache dropped for lack of room.
	TableCacheBytes, TableCacheEvictions int64
	// DelayedNegations counts the negations that could not be decided when they were reached,
	// because they were part of a loop through negation.
	DelayedNegations int64
	// QueryBytes is the memory that running queries hold now. Options.TotalQueryMemory limits it.
	QueryBytes int64
}

// Stats returns the current figures, without waiting for any query or write. An error
// means that the database is closed, or cannot be read until it is opened again.
func (db *DB) Stats() (Stats, error) {
	counters := &db.evaluator.Counters
	stats := Stats{
		TablesCreated: counters.TablesCreated.Load(), TableCacheHits: counters.TablesReused.Load(),
		DelayedNegations: counters.DelayedNegations.Load(), QueryBytes: db.evaluator.Memory.Bytes(),
	}
	if cache := db.evaluator.Tables; cache != nil {
		figures := cache.Figures()
		stats.TableCacheBytes = figures.Bytes
		stats.TableCacheEvictions = figures.Evictions
	}
	var err error
	stats.Revision, stats.Facts, stats.StorageBytes, err = db.store.Stats()
	return stats, asError(err)
}
