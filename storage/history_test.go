package storage

import (
	"fmt"
	"testing"
	"testing/synctest"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/fault"
)

// countAt returns the number of edges at a moment.
func countAt(t *testing.T, store *Store, moment change.Moment) (int, error) {
	snap := must(store.Snapshot())
	defer snap.Close()
	if err := snap.Rewind(t.Context(), moment, 1<<20); err != nil {
		return 0, err
	}
	if must(snap.Relation(edge)) == nil {
		return 0, nil
	}
	return len(must(lookup(access(snap, edge), nil))) / 2, nil
}

func receiptOf(store *Store, key string) *change.Receipt {
	snap := must(store.Snapshot())
	defer snap.Close()
	return must(snap.Receipt(key))
}

func TestHistoryExpires(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		store := openStore(t, t.TempDir(), withHistory(onDisk, 1<<20), tinyTuning)
		defer closeStore(t, store)
		start := time.Now()
		must(store.Load(t.Context(), chain(100)))
		for i := range 5 {
			time.Sleep(20 * time.Minute)
			load := chain(101 + i)
			load.Mode = Replace
			load.Admit = func() (change.Admission, error) {
				return change.Admission{Origin: change.Origin{Key: fmt.Sprint(i)}}, nil
			}
			must(store.Load(t.Context(), load))
		}
		time.Sleep(90 * time.Second)
		// Revision 3 was made 61 minutes ago, and replaced only 41 minutes ago.
		for moment, want := range map[change.Moment]int{
			{Revision: 3}: 102, {Time: start.Add(40 * time.Minute)}: 102, {Time: start.Add(60*time.Minute - 1)}: 102,
			{Time: start.Add(60 * time.Minute)}: 103, {Time: time.Now()}: 105,
		} {
			if got, err := countAt(t, store, moment); got != want || err != nil {
				t.Errorf("%v has %d facts, not %d: %v", moment, got, want, err)
			}
		}
		for moment, code := range map[change.Moment]string{
			{Revision: 2}: fault.Gone, {Time: start.Add(39 * time.Minute)}: fault.Gone,
			{Revision: 7}: fault.BadRequest, {Time: time.Now().Add(time.Second)}: fault.BadRequest,
		} {
			_, err := countAt(t, store, moment)
			wantError(t, err, code, "")
		}
		if old, recent := receiptOf(store, "1"), receiptOf(store, "2"); old != nil || recent.Revision != 4 || recent.Duplicates != 102 {
			t.Errorf("the receipts are %+v and %+v", old, recent)
		}
		time.Sleep(time.Hour)
		if history := store.committed.Load().history; history.bytes() != 0 || history.oldest != 6 {
			t.Errorf("an hour after the last write the history is %+v", history)
		}
	})
}

func TestReceiptOfAWriteThatChangedNothing(t *testing.T) {
	dir := t.TempDir()
	store := openStore(t, dir, withHistory(onDisk, 1<<20), tinyTuning)
	for _, key := range []string{"first", "second"} {
		must(store.Apply(t.Context(), Write{Insert: facts(edge, ints(1, 2)), Origin: change.Origin{Key: key, Reply: []byte(key)}}))
	}
	must(store.Apply(t.Context(), Write{Delete: facts(edge, ints(1, 2))}))
	closeStore(t, store)
	if _, _, err := compact(t.Context(), dir, tinyTuning); err != nil {
		t.Fatal(err)
	}
	store = openStore(t, dir, withHistory(onDisk, 1<<20), tinyTuning)
	must(store.Forget(t.Context(), change.Moment{Revision: 1}))
	if first, second := receiptOf(store, "first"), receiptOf(store, "second"); first != nil || string(second.Reply) != "second" || second.Duplicates != 1 {
		t.Errorf("the receipts are %+v and %+v", first, second)
	}
	if got := must(countAt(t, store, change.Moment{Revision: 1})); got != 1 {
		t.Errorf("revision 1 has %d facts", got)
	}
	_, err := countAt(t, store, change.Moment{})
	wantError(t, err, fault.Gone, "starts at revision 1")
}

func TestTurningHistoryOffForgetsIt(t *testing.T) {
	dir := t.TempDir()
	for i, options := range []Options{withHistory(onDisk, 1<<20), onDisk, withHistory(onDisk, 1<<20)} {
		store := openStore(t, dir, options, tinyTuning)
		load := chain(100 + i)
		load.Mode = Replace
		must(store.Load(t.Context(), load))
		if history := store.committed.Load().history; history.oldest != []uint64{0, 2, 2}[i] || i == 1 && history.bytes() > 0 {
			t.Errorf("in run %d the history is %+v", i, history)
		}
		closeStore(t, store)
	}
}

func TestRewindStopsAtItsMemoryLimit(t *testing.T) {
	store := openStore(t, t.TempDir(), withHistory(onDisk, 1<<20), tinyTuning)
	for i := range 50 {
		must(store.Apply(t.Context(), Write{Insert: facts(edge, ints(i, i))}))
	}
	wantError(t, snapshot(t, store).Rewind(t.Context(), change.Moment{Revision: 1}, 1000), fault.Resource, "query.memory")
	if err := snapshot(t, store).Rewind(t.Context(), change.Moment{Revision: 47}, 1000); err != nil {
		t.Error(err)
	}
}

func TestFollowingTheWritesKeepsTheWindowSmall(t *testing.T) {
	store := openStore(t, t.TempDir(), withHistory(onDisk, 1<<20), tinyTuning)
	const maxBytes = 2000
	for i := range 100 {
		must(store.Apply(t.Context(), Write{Insert: facts(edge, ints(i, i))}))
		snap := must(store.Snapshot())
		err := snap.Rewind(t.Context(), change.Moment{Revision: uint64(i)}, maxBytes)
		snap.Close()
		if err != nil {
			t.Fatal(err)
		}
		if bytes := store.recent.window.Load().bytes.Load(); bytes > 2*maxBytes {
			t.Fatalf("after %d writes the window has %d bytes", i+1, bytes)
		}
	}
}

func TestClockThatGoesBack(t *testing.T) {
	dir := t.TempDir()
	var times []time.Time
	// Each bubble's clock starts at the same time.
	for i, wait := range []time.Duration{30 * time.Minute, 0} {
		synctest.Test(t, func(t *testing.T) {
			store := openStore(t, dir, withHistory(onDisk, 1<<20), tinyTuning)
			defer closeStore(t, store)
			time.Sleep(wait)
			must(store.Apply(t.Context(), Write{Insert: facts(edge, ints(i, i))}))
			snap := must(store.Snapshot())
			times = append(times, snap.Moment().Time)
			snap.Close()
			for earlier, at := range times {
				if got, err := countAt(t, store, change.Moment{Time: at}); got != earlier+1 || err != nil {
					t.Errorf("%v has %d facts, not %d: %v", at, got, earlier+1, err)
				}
			}
		})
	}
}

func TestLostEntryOfTheHistory(t *testing.T) {
	dir := t.TempDir()
	store := openStore(t, dir, withHistory(onDisk, 1<<20), tinyTuning)
	for i := range 5 {
		must(store.Apply(t.Context(), Write{Insert: facts(edge, ints(i, i))}))
	}
	closeStore(t, store)
	updateFile(t, dir, func(tx *bolt.Tx) error { return tx.Bucket(historyTailBucket).Delete(revisionKey(4)) })
	_, err := Verify(t.Context(), dir)
	wantError(t, err, fault.Corrupt, "in the history")
	store = must(open(dir, withHistory(onDisk, 1<<20), tinyTuning))
	defer store.Close()
	_, err = countAt(t, store, change.Moment{Revision: 1})
	wantError(t, err, fault.Corrupt, "history")
}
