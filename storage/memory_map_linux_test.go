package storage

import (
	"os"
	"reflect"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
)

func smallMap() tuning {
	tune := defaultTuning
	tune.mapBytes = 1 << 20
	return tune
}

// breakRemapping makes bbolt's next mmap fail, as a lack of address space would.
func breakRemapping(store *Store) { store.db.Load().MmapFlags = syscall.MAP_HUGETLB }

func TestStatsDoNotWaitForTheMapToGrow(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, smallMap())
	toggleFact(t, store, 1)
	held := snapshot(t, store)
	var loader sync.WaitGroup
	loader.Go(func() { must(store.Load(t.Context(), scatteredEdges(100_000))) })
	mapLock := privateField(reflect.ValueOf(store.db.Load()), "mmaplock").Addr().Interface().(*sync.RWMutex)
	for mapLock.TryRLock() { // until the writer waits for it
		mapLock.RUnlock()
		time.Sleep(time.Millisecond)
	}
	if revision, facts, _, err := store.Stats(); err != nil || revision != 1 || facts != 1 {
		t.Errorf("got revision %d, %d facts, %v", revision, facts, err)
	}
	held.Close()
	loader.Wait()
}

func TestFailedRemapFailsOnlyItsWrite(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, smallMap())
	must(store.Load(t.Context(), chain(100)))
	want := contents(store)
	breakRemapping(store)
	loaded := make(chan error, 1)
	go func() {
		_, err := store.Load(t.Context(), scatteredEdges(100_000))
		loaded <- err
	}()
	for done := false; !done; {
		done = len(loaded) > 0
		if got := contents(store); got != want {
			t.Fatalf("a reader saw %s", got)
		}
	}
	wantError(t, <-loaded, fault.StorageFull, "address space")
	must(store.Load(t.Context(), scatteredEdges(100_000)))
}

func TestLostMapShowsInStats(t *testing.T) {
	store := must(open(t.TempDir(), onDisk, smallMap()))
	defer store.Close()
	breakRemapping(store)
	if err := os.Remove(store.path()); err != nil { // so that it cannot be reopened
		t.Fatal(err)
	}
	_, err := store.Load(t.Context(), scatteredEdges(100_000))
	wantError(t, err, fault.Internal, "restart the process")
	_, err = store.Snapshot()
	wantError(t, err, fault.Internal, "restart the process")
	_, _, _, err = store.Stats()
	wantError(t, err, fault.Internal, "restart the process")
}

// readsAhead reports whether read-ahead is on at the start of a file's memory map. The
// kernel lists the flag "rr" for a mapping that has MADV_RANDOM.
func readsAhead(path string) bool {
	_, mapping, _ := strings.Cut(string(must(os.ReadFile("/proc/self/smaps"))), path)
	_, flags, _ := strings.Cut(mapping, "VmFlags:")
	flags, _, _ = strings.Cut(flags, "\n")
	return !slices.Contains(strings.Fields(flags), "rr")
}

func TestOnlyScansReadAhead(t *testing.T) {
	for _, options := range []Options{onDisk, cached} {
		store := openStore(t, t.TempDir(), options, defaultTuning)
		must(store.Load(t.Context(), chain(readAheadWords)))
		first, second := snapshot(t, store), snapshot(t, store)
		must(lookup(access(first, edge, 0), intKey(7)))
		if readsAhead(store.path()) {
			t.Error("a lookup reads ahead")
		}
		must(lookup(access(first, edge), nil))
		second.expectScan(second.catalog.relation(edge))
		second.Close()
		if !readsAhead(store.path()) {
			t.Error("a scan does not read ahead")
		}
		first.Close()
		if readsAhead(store.path()) {
			t.Error("read-ahead outlasts the scans")
		}
	}
}
