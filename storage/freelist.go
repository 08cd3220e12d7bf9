package storage

import (
	"context"
	"reflect"
	"unsafe"

	bolt "go.etcd.io/bbolt"
)

// maxSavedFreePages is the longest list of free pages that an ordinary commit
// writes; it fills two pages. bbolt rewrites the whole list each time, so a longer
// one is kept in memory only, and is written by Close and before a backup. If a
// crash comes first, the next Open rebuilds it by reading the whole file.
const maxSavedFreePages = 1000

// shouldSaveFreeList reports whether the next commit writes the list of free pages.
func (s *Store) shouldSaveFreeList() bool {
	stats := s.db.Load().Stats()
	return s.freeListHolds.Load() > 0 || stats.FreePageN+stats.PendingPageN <= s.tuning.maxSavedFreePages
}

// withSavedFreeList runs f while the latest commit includes the list of free pages.
// If the disk refuses the list, f runs all the same: the list can be rebuilt.
func (s *Store) withSavedFreeList(ctx context.Context, f func()) {
	s.freeListHolds.Add(1)
	defer s.freeListHolds.Add(-1)
	// The job also waits for a commit that decided before the hold was taken.
	_ = s.submit(ctx, func(t *txn) error {
		if !s.freeListSaved {
			t.writes++
		}
		return nil
	})
	f()
}

// recordAllocations tells bbolt that a commit allocated the pages in [first, end)
// by extending the file. Only the writer may call it, between transactions.
//
// While a reader is open, bbolt reuses a freed page only if it knows that the page
// was allocated after the reader began. It records that for pages from the free
// list, but not for those that extend the file. Each of those would be lost until
// the reader ends, so one long query would make every commit grow the file.
//
// bbolt has no API for the record, hence the reflection. If another version lays
// it out differently, this does nothing, and TestLongReaderDoesNotGrowTheFile fails.
func recordAllocations(db *bolt.DB, txID int, first, end int64) {
	allocations := privateField(privateField(reflect.ValueOf(db), "freelist"), "allocs")
	if allocations.Kind() != reflect.Map {
		return
	}
	page := reflect.New(allocations.Type().Key()).Elem()
	commit := reflect.New(allocations.Type().Elem()).Elem()
	if page.Type().Name() != "Pgid" || commit.Type().Name() != "Txid" {
		return
	}
	commit.SetUint(uint64(txID))
	for id := first; id < end; id++ {
		page.SetUint(uint64(id))
		allocations.SetMapIndex(page, commit)
	}
}

// privateField returns a writable view of a field of the struct that v points to,
// or the zero Value if there is no such field.
func privateField(v reflect.Value, name string) reflect.Value {
	for v.Kind() == reflect.Interface || v.Kind() == reflect.Pointer {
		v = v.Elem()
	}
	if v.Kind() != reflect.Struct {
		return reflect.Value{}
	}
	field := v.FieldByName(name)
	if !field.CanAddr() {
		return reflect.Value{}
	}
	return reflect.NewAt(field.Type(), unsafe.Pointer(field.UnsafeAddr())).Elem()
}
