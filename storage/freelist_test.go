package storage

import (
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage/internal/pages"
)

// toggle makes that many commits, which insert and delete one fact in turn.
func toggle(t *testing.T, s *Store, commits int) {
	for i := range commits {
		write := Write{Insert: facts(node, ints(-1))}
		if i%2 == 1 {
			write = Write{Delete: write.Insert}
		}
		must(s.Apply(t.Context(), write))
	}
}

func scattered(n int) Load {
	random := rand.New(rand.NewPCG(1, 1))
	return Load{Relation: edge, Rows: generate(n, func(int) []term.Term { return ints(random.IntN(1<<59), random.IntN(1<<59)) })}
}

func hasFreeList(path string) bool {
	file := must(os.Open(path))
	defer file.Close()
	return must(pages.Open(file)).HasFreeList()
}

func TestLongReaderDoesNotGrowTheFile(t *testing.T) {
	s := openStore(t, t.TempDir(), onDisk, defaultTuning)
	must(s.Load(t.Context(), chain(1000)))
	held := snapshot(t, s)
	want := must(lookup(access(held, edge), nil))
	for round := range 3 {
		before := s.bytes.Load()
		toggle(t, s, 1000)
		if growth := s.bytes.Load() - before; growth > 32*pageSize {
			t.Fatalf("round %d grew the file by %d pages", round, growth/pageSize)
		}
		// New data uses up whatever pages are free, and later readers overlap the first.
		must(s.Load(t.Context(), scattered(30_000*(round+1))))
		snapshot(t, s)
	}
	if got := must(lookup(access(held, edge), nil)); !slices.Equal(got, want) {
		t.Error("the reader's pages were reused")
	}
}

func TestReadersKeepTheirPagesWhileOthersAreReused(t *testing.T) {
	s := openStore(t, t.TempDir(), onDisk, tinyTuning)
	must(s.Load(t.Context(), chain(10)))
	random := rand.New(rand.NewPCG(3, 3))
	var checks []func()
	for range 600 {
		from := random.IntN(3000)
		must(s.Load(t.Context(), namedEdges([]Mode{Append, Append, Delete}[random.IntN(3)], from, from+1+random.IntN(25))))
		if random.IntN(10) == 0 {
			held := must(s.Snapshot())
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
	s := openStore(t, t.TempDir(), onDisk, defaultTuning)
	written := 0
	wrapWrites(s, func(write writeAt, data []byte, at int64) (int, error) {
		written += len(data)
		return write(data, at)
	})
	bytesPerCommit := func() int {
		toggle(t, s, 2)
		written = 0
		toggle(t, s, 10)
		return written / 10
	}
	must(s.Load(t.Context(), scattered(500_000)))
	before := bytesPerCommit()
	must(s.Apply(t.Context(), Write{Drop: []term.Indicator{edge}}))
	if after := bytesPerCommit(); after > before {
		t.Errorf("a commit writes %d bytes after the drop, and wrote %d before", after, before)
	}

	if hasFreeList(s.path()) || !hasFreeList(backupFile(t, s)) {
		t.Error("only the backup should have a list of free pages")
	}
	toggle(t, s, 2)
	crashed := t.TempDir()
	writeFile(t, crashed, fileName, must(os.ReadFile(s.path())))
	closeStore(t, s)
	if !hasFreeList(s.path()) {
		t.Error("a clean stop left no list of free pages")
	}

	for _, dir := range []string{s.dir, crashed} {
		must(Verify(t.Context(), dir))
		reopened := openStore(t, dir, onDisk, defaultTuning)
		size := reopened.bytes.Load()
		must(reopened.Load(t.Context(), scattered(200_000)))
		if reopened.bytes.Load() != size {
			t.Errorf("the free pages of %s were not found again", dir)
		}
	}
}

// withoutFreeList has every commit leave the list out, as happens when it is long.
func withoutFreeList() tuning {
	tune := defaultTuning
	tune.maxSavedFreePages = -1
	return tune
}

// Without a list, bbolt reads every page at the start, and cannot survive a malformed one.
func TestDamageAfterACrashWithoutFreeList(t *testing.T) {
	s := openStore(t, sampleFolder(t), onDisk, withoutFreeList())
	if err := churnSample(t, s); err != nil {
		t.Fatal(err)
	}
	sound := must(os.ReadFile(s.path()))[:s.bytes.Load()]
	dir, random, noticed := t.TempDir(), rand.New(rand.NewPCG(4, 4)), 0
	for i := range *flips {
		file := slices.Clone(sound)
		file[random.IntN(len(sound)/pageSize)*pageSize+random.IntN([]int{16, 80, pageSize}[i%3])] ^= 1 << random.IntN(8)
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
	s := must(open(sampleFolder(t), onDisk, withoutFreeList()))
	defer s.Close()
	toggle(t, s, 2)
	held := must(s.Snapshot())
	root := must(openForest(held.tx, held.catalog.relation(edge).forest)).Root()
	held.Close()
	file := must(os.OpenFile(s.path(), os.O_WRONLY, 0))
	defer file.Close()
	must(file.WriteAt(make([]byte, pageSize), int64(root)*pageSize))

	_, err := s.Apply(t.Context(), Write{Insert: facts(edge, ints(1, 1<<30))})
	wantError(t, err, "corrupt", "damaged")
	toggle(t, s, 2)
}
