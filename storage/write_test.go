package storage

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"syscall"
	"testing"
	"testing/synctest"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/record"
)

func TestWritesThatMakeNoCommit(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, defaultTuning)
	fresh := []term.Term{term.Atom("fresh")}
	first := Write{Programs: []ProgramChange{{Name: "p", Source: "p."}}, Constants: []term.Term{term.Atom("a")}, Insert: facts(node, ints(1))}
	must(store.Apply(t.Context(), first))
	for _, c := range []struct {
		name, code string
		write      Write
	}{
		{"nothing", "", Write{IfRevision: new(uint64(1))}},
		{"the same again", "", first},
		{"unknown facts", "", Write{Delete: slices.Concat(facts(node, fresh), facts(edge, ints(1, 2)))}},
		{"delete and insert", "", Write{Delete: first.Insert, Insert: first.Insert}},
		{"wrong revision", fault.Conflict, Write{IfRevision: new(uint64(0)), Insert: facts(node, fresh)}},
		{"missing program", fault.NotFound, Write{Programs: []ProgramChange{{Name: "q"}, {Name: "r", Delete: true}}}},
		{"missing relation", fault.NotFound, Write{Constants: fresh, Drop: []term.Indicator{node, edge}}},
		{"short row", fault.BadData, Write{Insert: facts(edge, ints(1, 2), ints(3))}},
		{"variable", fault.BadData, Write{Insert: facts(node, []term.Term{term.New("f", &term.Var{})})}},
		{"variable constant", fault.BadData, Write{Constants: []term.Term{&term.Var{}}}},
		{"too wide", fault.BadData, Write{Insert: facts(term.Indicator{Name: "w", Arity: maxArity + 1})}},
	} {
		before := store.committed.Load()
		result, err := store.Apply(t.Context(), c.write)
		if c.code != "" {
			wantError(t, err, c.code, "")
		} else if err != nil || result.Revision != 1 || result.Inserted+result.Deleted != 0 {
			t.Errorf("%s: got %+v, %v", c.name, result, err)
		}
		if store.committed.Load() != before {
			t.Errorf("%s: there was a commit", c.name)
		}
	}
}

func TestProgramsOfAnyName(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, defaultTuning)
	long := strings.Repeat("n", 40_000)
	must(store.Apply(t.Context(), Write{Programs: []ProgramChange{{Name: long, Source: "a."}, {Name: ""}, {Name: "gone"}}}))
	must(store.Apply(t.Context(), Write{Programs: []ProgramChange{{Name: "gone", Delete: true}}}))
	if got := must(snapshot(t, store).Programs()); !slices.Equal(got, []Program{{"", "", 1}, {long, "a.", 1}}) {
		t.Errorf("got %.20v", got)
	}
}

func TestConstantsGetDenseIDs(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, tinyTuning)
	before := snapshot(t, store)
	atoms := series(300, func(i int) term.Term { return term.Atom(fmt.Sprint(i, strings.Repeat("x", i%100/99*70_000+i))) })
	for some := range slices.Chunk(atoms, 7) {
		if result := must(store.Apply(t.Context(), Write{Constants: some})); result.Revision != 0 {
			t.Fatalf("constants gave revision %d", result.Revision)
		}
	}
	old, now := value.NewPool(before), value.NewPool(snapshot(t, store))
	for i, atom := range atoms {
		if word := now.Intern(atom); word != value.Make(value.TagAtom, value.FirstID+i) || !old.Intern(atom).Local() {
			t.Fatalf("atom %d has word %x, and %x in the older snapshot", i, word, old.Intern(atom))
		}
	}
	_, err := before.Entry(value.FirstID)
	wantError(t, err, fault.Internal, "no entry")
}

// collision returns two numbers with the same hash.
func collision(hash func(int) value.Word) (int, int) {
	seen := map[value.Word]int{}
	for i := 0; ; i++ {
		h := hash(i)
		if earlier, ok := seen[h]; ok {
			return earlier, i
		}
		seen[h] = i
	}
}

func TestEntriesWithOneFingerprint(t *testing.T) {
	a, b := collision(func(i int) value.Word { return record.Fingerprint(fmt.Append(nil, "a", i)) })
	atoms := []term.Term{term.Atom(fmt.Sprint(a)), term.Atom(fmt.Sprint(b))}
	store := openStore(t, t.TempDir(), onDisk, defaultTuning)
	for i, atom := range atoms {
		must(store.Apply(t.Context(), Write{Constants: []term.Term{atom}}))
		if word := value.NewPool(snapshot(t, store)).Intern(atom); word != value.Make(value.TagAtom, value.FirstID+i) {
			t.Errorf("%v has word %x", atom, word)
		}
	}
}

func TestWideRowsWithOneFingerprint(t *testing.T) {
	a, b := collision(func(i int) value.Word { return fingerprint(intKey(7, 7, 7, 7, i)) })
	wide := term.Indicator{Name: "wide", Arity: 5}
	store := openStore(t, t.TempDir(), onDisk, defaultTuning)
	must(store.Apply(t.Context(), Write{Insert: facts(wide, ints(7, 7, 7, 7, a), ints(7, 7, 7, 7, b))}))
	if got := must(lookup(access(snapshot(t, store), wide, 4), intKey(a))); !slices.Equal(got, intKey(7, 7, 7, 7, a)) {
		t.Errorf("by the last column: got %v", got)
	}
	must(store.Apply(t.Context(), Write{Delete: facts(wide, ints(7, 7, 7, 7, a))}))
	if got := must(lookup(access(snapshot(t, store), wide, 0), intKey(7))); !slices.Equal(got, intKey(7, 7, 7, 7, b)) {
		t.Errorf("by a shared column after a delete: got %v", got)
	}
}

func TestWidestRelation(t *testing.T) {
	widest := term.Indicator{Name: "w", Arity: maxArity}
	store := openStore(t, t.TempDir(), onDisk, defaultTuning)
	must(store.Apply(t.Context(), Write{Insert: facts(widest, multiples(maxArity, 1), multiples(maxArity, 2))}))
	if got := must(lookup(access(snapshot(t, store), widest, 3000), intKey(6000))); len(got) != maxArity || got[1] != value.Int(2) {
		t.Errorf("got %d words", len(got))
	}
}

func TestJobsShareACommitButNotAFailure(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, defaultTuning)
	commitTogether := func(writes ...Write) (failed []int) {
		batch := make([]*job, len(writes))
		for i := range writes {
			batch[i] = &job{run: func(txn *writeTxn) error {
				_, _, err := txn.apply(&writes[i])
				return err
			}}
		}
		store.commitOrSplit(batch)
		for i, j := range batch {
			if j.err != nil {
				failed = append(failed, i)
			}
		}
		return failed
	}
	insert := func(n int) Write { return Write{Insert: facts(node, ints(n))} }

	before := store.committed.Load().txID
	failed := commitTogether(insert(1), Write{IfRevision: new(uint64(0))}, insert(2), Write{IfRevision: new(uint64(2))})
	if commits := store.committed.Load().txID - before; commits != 1 || !slices.Equal(failed, []int{1}) {
		t.Errorf("there were %d commits, and writes %v failed", commits, failed)
	}
	failed = commitTogether(insert(3), Write{Drop: []term.Indicator{node, edge}}, insert(4))
	if revision := store.committed.Load().revision; revision != 4 || count(store, node) != 4 || !slices.Equal(failed, []int{1}) {
		t.Errorf("revision %d has %d facts, and writes %v failed", revision, count(store, node), failed)
	}
}

func TestWaitingWritersShareOneCommit(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const writers = 50
		store := openStore(t, t.TempDir(), cached, defaultTuning)
		before, busy := store.committed.Load().txID, make(chan error)
		var all sync.WaitGroup
		all.Go(func() { _ = store.submit(t.Context(), func(*writeTxn) error { return <-busy }) })
		synctest.Wait()
		for i := range writers {
			all.Go(func() { must(store.Apply(t.Context(), Write{Insert: facts(node, ints(i))})) })
		}
		synctest.Wait()
		close(busy)
		all.Wait()
		if cat := store.committed.Load(); cat.txID != before+1 || cat.revision != writers {
			t.Errorf("%d commits made %d revisions", cat.txID-before, cat.revision)
		}
	})
}

func TestSnapshotWaitsForTheLastSyncOfItsRevision(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		store := openStore(t, t.TempDir(), cached, defaultTuning)
		before, synced := store.committed.Load(), make(chan struct{})
		must(store.Load(t.Context(), chain(1)))
		syncing := *store.committed.Swap(before)
		syncing.commitEnded = synced
		store.committing.Store(&syncing)
		taken := make(chan *Snapshot, 1)
		go func() { taken <- snapshot(t, store) }()
		synctest.Wait()
		if len(taken) > 0 {
			t.Error("a revision was seen before it was on disk")
		}
		store.committed.Store(&syncing)
		close(synced)
		if (<-taken).Revision() != 1 {
			t.Error("the snapshot lacks the write")
		}
	})
}

func TestCancelledWriteHasNoEffect(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, defaultTuning)
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := store.Apply(ctx, Write{Insert: facts(node, ints(1))}); !errors.Is(err, context.Canceled) || snapshot(t, store).Revision() != 0 {
		t.Errorf("got %v", err)
	}
}

func TestFullDisk(t *testing.T) {
	store := openStore(t, t.TempDir(), cached, defaultTuning)
	must(store.Load(t.Context(), chain(10)))
	store.db.Load().AllocSize, store.db.Load().MaxSize = pageSize, 40*pageSize
	_, err := store.Apply(t.Context(), Write{Insert: facts(node, []term.Term{term.Atom(strings.Repeat("x", 1<<20))})})
	wantError(t, err, fault.StorageFull, "no room")
	_, err = store.Load(t.Context(), chain(100_000))
	wantError(t, err, fault.StorageFull, "no room")
	store.db.Load().MaxSize = 0
	if result := must(store.Load(t.Context(), chain(11))); result != (Result{2, 1, 0, 10}) {
		t.Errorf("with room again: got %+v", result)
	}
	wantError(t, record.WriteFailed(errors.New("file resize error: "+syscall.ENOSPC.Error())), fault.StorageFull, "no room")
}

// Each writer repeatedly replaces its one fact by the next, so a reader can count the
// writes that it sees. A snapshot that mixed revisions would count more or fewer than
// its revision.
func TestConcurrentWritersAndReaders(t *testing.T) {
	const writers, moves, filler = 4, 150, 200
	store := openStore(t, t.TempDir(), cached, tinyTuning)
	must(store.Load(t.Context(), chain(filler)))
	var writing, reading sync.WaitGroup
	for w := range writers {
		owner := -1 - w
		must(store.Apply(t.Context(), Write{Insert: facts(edge, ints(owner, 0))}))
		writing.Go(func() {
			for i := range moves {
				move := Write{Delete: facts(edge, ints(owner, i)), Insert: facts(edge, ints(owner, i+1))}
				if result := must(store.Apply(t.Context(), move)); result.Inserted != 1 || result.Deleted != 1 {
					t.Errorf("move %d gave %+v", i, result)
				}
			}
		})
	}
	writing.Go(func() {
		for i := 1; i <= 10; i++ {
			must(store.Load(t.Context(), chain(filler+i)))
		}
	})
	ctx, stop := context.WithCancel(t.Context())
	for range 2 {
		reading.Go(func() {
			for ctx.Err() == nil {
				snap := must(store.Snapshot())
				changes := len(must(lookup(access(snap, edge), nil)))/2 - filler - writers
				for w := range writers {
					for token := range slices.Chunk(must(lookup(access(snap, edge, 0), intKey(-1-w))), 2) {
						changes += 1 + int(token[1].Int())
					}
				}
				if uint64(1+changes) != snap.Revision() {
					t.Errorf("revision %d shows %d changes", snap.Revision(), changes)
				}
				snap.Close()
			}
		})
	}
	writing.Wait()
	stop()
	reading.Wait()
	if got, want := snapshot(t, store).Revision(), uint64(1+writers*(1+moves)+10); got != want {
		t.Errorf("the last revision is %d, want %d", got, want)
	}
}
