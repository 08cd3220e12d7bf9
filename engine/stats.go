package engine

// Stats has the gauges of a DB, and its counters since Open.
type Stats struct {
	// Revision is the latest. Facts counts its stored facts, and StorageBytes includes free pages.
	Revision            uint64
	Facts, StorageBytes int64
	// TablesCreated counts the tables that queries evaluated, and TableCacheHits those they reused.
	TablesCreated, TableCacheHits int64
	// TableCacheBytes is what the cache holds, and TableCacheEvictions what it dropped for lack of room.
	TableCacheBytes, TableCacheEvictions int64
	// DelayedNegations counts those that a loop through negation left open for a time.
	DelayedNegations int64
	// QueryBytes is the memory that counts against Options.TotalQueryMemory.
	QueryBytes int64
}

// Stats returns the current figures, without waiting for any query or write. An error
// means that the database is closed, or can read nothing until it is opened again.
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
