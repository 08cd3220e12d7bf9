package storage

import (
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage/internal/pages"
)

// toggleFact makes the given number of commits, which alternately insert and delete one
// fact.
func toggleFact(t *testing.T, store *Store, commits int) {
	for i := range commits {
		write := Write{Insert: facts(node, ints(-1))}
		if i%2 == 1 {
			write = Write{Delete: write.Insert}
		}
		must(store.Apply(t.Context(), write))
	}
}

// scatteredEdges returns a load of n random edges, which compress badly and so fill
// many pages.
func scatteredEdges(n int) Load {
	random := rand.New(rand.NewPCG(1, 1))
	return Load{Relation: edge, Rows: generate(n, func(int) []term.Term { return ints(random.IntN(1<<59), random.IntN(1<<59)) })}
}

func hasFreeList(path string) bool {
	file := must(os.Open(path))
	defer file.Close()
	return must(pages.Open(file)).HasFreeList()
}

func TestLongReaderDoesNotGrowTheFile(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, defaultTuning)
	must(store.Load(t.Context(), chain(1000)))
	held := snapshot(t, store)
	want := must(lookup(access(held, edge), nil))
	for round := range 3 {
		before := store.bytes.Load()
		toggleFact(t, store, 1000)
		if growth := store.bytes.Load() - before; growth > 32*pageSize {
			t.Fatalf("round %d grew the file by %d pages", round, growth/pageSize)
		}
		// New data uses up whatever pages are free, and later readers overlap the first.
		must(store.Load(t.Context(), scatteredEdges(30_000*(round+1))))
		snapshot(t, store)
	}
	if got := must(lookup(access(held, edge), nil)); !slices.Equal(got, want) {
		t.Error("the reader's pages were reused")
	}
}

func TestReadersKeepTheirPagesWhileOthersAreReused(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, tinyTuning)
	must(store.Load(t.Context(), chain(10)))
	random := rand.New(rand.NewPCG(3, 3))
	var checks []func()
	for range 600 {
		from := random.IntN(3000)
		must(store.Load(t.Context(), namedEdges([]Mode{Append, Append, Delete}[random.IntN(3)], from, from+1+random.IntN(25))))
		if random.IntN(10) == 0 {
			held := must(store.Snapshot())
			want := must(lookup(access(held, edge), nil))
			checks = append(checks, func() {
				defer held.Close()
				if got, err := lookup(access(held, edge), nil); err != nil || !slices.Equal(got, want) {
					t.Errorf("revision %d has changed: %v", held.Revision(), err)
				}
			})
		}
		if len(checks) > 4 {
			i := random.IntN(len(checks))
			checks[i]()
			checks = slices.Delete(checks, i, i+1)
		}
	}
	for _, check := range checks {
		check()
	}
}

func TestCommitsDoNotPayForFreePages(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, defaultTuning)
	written := 0
	wrapWrites(store, func(write writeAt, data []byte, at int64) (int, error) {
		written += len(data)
		return write(data, at)
	})
	bytesPerCommit := func() int {
		toggleFact(t, store, 2)
		written = 0
		toggleFact(t, store, 10)
		return written / 10
	}
	must(store.Load(t.Context(), scatteredEdges(500_000)))
	before := bytesPerCommit()
	must(store.Apply(t.Context(), Write{Drop: []term.Indicator{edge}}))
	if after := bytesPerCommit(); after > before {
		t.Errorf("a commit writes %d bytes after the drop, and wrote %d before", after, before)
	}

	if hasFreeList(store.path()) || !hasFreeList(backupFile(t, store)) {
		t.Error("only the backup should have a list of free pages")
	}
	toggleFact(t, store, 2)
	crashed := t.TempDir()
	writeFile(t, crashed, fileName, must(os.ReadFile(store.path())))
	closeStore(t, store)
	if !hasFreeList(store.path()) {
		t.Error("a clean stop left no list of free pages")
	}

	for _, dir := range []string{store.dir, crashed} {
		must(Verify(t.Context(), dir))
		reopened := openStore(t, dir, onDisk, defaultTuning)
		size := reopened.bytes.Load()
		must(reopened.Load(t.Context(), scatteredEdges(200_000)))
		if reopened.bytes.Load() != size {
			t.Errorf("the free pages of %s were not found again", dir)
		}
	}
}

// withoutFreeList returns a tuning with which no ordinary commit saves the list of free
// pages, as happens when the list is long.
func withoutFreeList() tuning {
	tune := defaultTuning
	tune.maxSavedFreePages = -1
	return tune
}

// Without a list of free pages, bbolt reads every page when it opens the file, and a
// malformed page would end the process.
func TestDamageAfterACrashWithoutFreeList(t *testing.T) {
	store := openStore(t, sampleFolder(t), onDisk, withoutFreeList())
	if err := deleteAndReinsertSample(t, store); err != nil {
		t.Fatal(err)
	}
	intact := must(os.ReadFile(store.path()))[:store.bytes.Load()]
	dir := t.TempDir()
	random := rand.New(rand.NewPCG(4, 4))
	noticed := 0
	for i := range *flips {
		file := slices.Clone(intact)
		pageStart := random.IntN(len(intact)/pageSize) * pageSize
		offset := random.IntN([]int{16, 80, pageSize}[i%3])
		file[pageStart+offset] ^= 1 << random.IntN(8)
		writeFile(t, dir, fileName, file)
		if readDamaged(t, dir, onDisk) {
			noticed++
		}
	}
	if noticed < *flips/10 {
		t.Errorf("only %d flips met data in use", noticed)
	}
}

func TestWriteMeetsDamageWithoutFreeList(t *testing.T) {
	store := must(open(sampleFolder(t), onDisk, withoutFreeList()))
	defer store.Close()
	toggleFact(t, store, 2)
	held := must(store.Snapshot())
	root := must(openRelationBucket(held.tx, held.catalog.relation(edge).bucketID)).Root()
	held.Close()
	file := must(os.OpenFile(store.path(), os.O_WRONLY, 0))
	defer file.Close()
	must(file.WriteAt(make([]byte, pageSize), int64(root)*pageSize))

	_, err := store.Apply(t.Context(), Write{Insert: facts(edge, ints(1, 1<<30))})
	wantError(t, err, "corrupt", "damaged")
	toggleFact(t, store, 2)
}
