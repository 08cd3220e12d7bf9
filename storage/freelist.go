package storage

import (
	"context"
	"reflect"
	"unsafe"

	bolt "go.etcd.io/bbolt"
)

// maxSavedFreePages is the longest list of free pages that an ordinary commit writes;
// such a list fills two pages. bbolt rewrites the whole list in each commit, so a
// longer list is kept in memory, and written only by Close and before a backup. After a
// crash, the next Open rebuilds the list by reading the whole file.
const maxSavedFreePages = 1000

// shouldSaveFreeList reports whether the next commit writes the list of free pages.
func (s *Store) shouldSaveFreeList() bool {
	stats := s.db.Load().Stats()
	return s.freeListHolds.Load() > 0 || stats.FreePageN+stats.PendingPageN <= s.tuning.maxSavedFreePages
}

// withSavedFreeList makes the latest commit include the list of free pages, and keeps
// that true while do runs. If the list cannot be written, do runs anyway, because the
// list can be rebuilt.
func (s *Store) withSavedFreeList(ctx context.Context, do func()) {
	s.freeListHolds.Add(1)
	defer s.freeListHolds.Add(-1)
	// The job forces a commit if the last one left the list out. Submitting it also
	// waits for any running commit, which may have read freeListHolds before the
	// increment.
	_ = s.submit(ctx, func(txn *writeTxn) error {
		if !s.freeListSaved {
			txn.writeCount++
		}
		return nil
	})
	do()
}

// recordAllocations tells bbolt that transaction txID allocated the pages in [first,
// end) by extending the file. Only the writer goroutine may call it, and only while no
// write transaction is open.
//
// While a reader is open, bbolt reuses a freed page only if it knows that the page was
// allocated after the reader began. It records the allocating transaction for pages
// taken from the free list, but not for pages that extend the file. Once freed, those
// pages could not be reused until the reader ends, so one long query would make every
// commit grow the file.
//
// bbolt has no API for this record, hence the reflection. If another version of bbolt
// stores it differently, this function does nothing, and
// TestLongReaderDoesNotGrowTheFile fails.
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
