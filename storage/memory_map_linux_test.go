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
func breakRemapping(s *Store) { s.db.Load().MmapFlags = syscall.MAP_HUGETLB }

func TestStatsDoNotWaitForTheMapToGrow(t *testing.T) {
	s := openStore(t, t.TempDir(), onDisk, smallMap())
	toggle(t, s, 1)
	held := snapshot(t, s)
	var loader sync.WaitGroup
	loader.Go(func() { must(s.Load(t.Context(), scattered(100_000))) })
	mapLock := privateField(reflect.ValueOf(s.db.Load()), "mmaplock").Addr().Interface().(*sync.RWMutex)
	for mapLock.TryRLock() { // until the writer waits for it
		mapLock.RUnlock()
		time.Sleep(time.Millisecond)
	}
	if revision, facts, _, err := s.Stats(); err != nil || revision != 1 || facts != 1 {
		t.Errorf("got revision %d, %d facts, %v", revision, facts, err)
	}
	held.Close()
	loader.Wait()
}

func TestFailedRemapFailsOnlyItsWrite(t *testing.T) {
	s := openStore(t, t.TempDir(), onDisk, smallMap())
	must(s.Load(t.Context(), chain(100)))
	want := contents(s)
	breakRemapping(s)
	loaded := make(chan error, 1)
	go func() {
		_, err := s.Load(t.Context(), scattered(100_000))
		loaded <- err
	}()
	for done := false; !done; {
		done = len(loaded) > 0
		if got := contents(s); got != want {
			t.Fatalf("a reader saw %s", got)
		}
	}
	wantError(t, <-loaded, fault.StorageFull, "address space")
	must(s.Load(t.Context(), scattered(100_000)))
}

func TestLostMapShowsInStats(t *testing.T) {
	s := must(open(t.TempDir(), onDisk, smallMap()))
	defer s.Close()
	breakRemapping(s)
	if err := os.Remove(s.path()); err != nil { // so that it cannot be reopened
		t.Fatal(err)
	}
	_, err := s.Load(t.Context(), scattered(100_000))
	wantError(t, err, fault.Internal, "restart the process")
	_, err = s.Snapshot()
	wantError(t, err, fault.Internal, "restart the process")
	_, _, _, err = s.Stats()
	wantError(t, err, fault.Internal, "restart the process")
}

// readsAhead asks the kernel whether the start of a file's map is free of the advice of random access.
func readsAhead(path string) bool {
	_, mapping, _ := strings.Cut(string(must(os.ReadFile("/proc/self/smaps"))), path)
	_, flags, _ := strings.Cut(mapping, "VmFlags:")
	flags, _, _ = strings.Cut(flags, "\n")
	return !slices.Contains(strings.Fields(flags), "rr")
}

func TestOnlyScansReadAhead(t *testing.T) {
	for _, options := range []Options{onDisk, cached} {
		s := openStore(t, t.TempDir(), options, defaultTuning)
		must(s.Load(t.Context(), chain(readAheadWords)))
		first, second := snapshot(t, s), snapshot(t, s)
		must(lookup(access(first, edge, 0), intKey(7)))
		if readsAhead(s.path()) {
			t.Error("a lookup reads ahead")
		}
		must(lookup(access(first, edge), nil))
		second.expectScan(second.catalog.relation(edge))
		second.Close()
		if !readsAhead(s.path()) {
			t.Error("a scan does not read ahead")
		}
		first.Close()
		if readsAhead(s.path()) {
			t.Error("read-ahead outlasts the scans")
		}
	}
}
