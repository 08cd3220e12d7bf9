package storage

import (
	"encoding/binary"
	"errors"
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// readDamaged reports whether reading the sample in dir ends in fault.Corrupt. The
// only other outcome that it accepts is that every answer is right. Whatever a read
// notices, Verify must.
func readDamaged(t *testing.T, dir string, o Options) (noticed bool) {
	t.Helper()
	_, verdict := Verify(t.Context(), dir)
	s, err := Open(dir, o)
	if err == nil {
		err = checkSample(s)
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	}
	if err != nil {
		wantError(t, err, fault.Corrupt, "damaged")
		wantError(t, verdict, fault.Corrupt, "damaged")
	}
	return err != nil
}

func TestDamagedPages(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		name   string
		damage func(page []byte)
	}{
		{"zeroed", func(page []byte) { clear(page) }},
		{"one bit", func(page []byte) { page[random.IntN(len(page)/4)] ^= 1 << random.IntN(8) }},
		{"garbage after the header", func(page []byte) { _, _ = rand.NewChaCha8([32]byte{page[0]}).Read(page[16:]) }},
		{"an element fewer", func(page []byte) { page[10] = max(page[10], 1) - 1 }},
	} {
		t.Run(c.name, func(t *testing.T) {
			sound, noticed := sampleFile(), 0
			dir := t.TempDir()
			for page := range len(sound) / pageSize {
				file := slices.Clone(sound)
				c.damage(file[page*pageSize:][:pageSize])
				writeFile(t, dir, fileName, file)
				if readDamaged(t, dir, []Options{onDisk, cached}[page%2]) {
					noticed++
				}
			}
			if noticed < 10 {
				t.Errorf("only %d damaged pages were noticed", noticed)
			}
		})
	}
}

var flips = flag.Int("flips", 300, "how many damaged files TestFlippedBytes reads")

// agedSample returns the sample after writes that undo each other, which leave
// outdated blocks with sound checksums on its free pages.
func agedSample(t *testing.T) []byte {
	dir := t.TempDir()
	writeFile(t, dir, fileName, sampleFile())
	s := openStore(t, dir, onDisk, defaultTuning)
	held := must(s.Snapshot())
	err := churnSample(t, s)
	if held.Close(); err != nil {
		t.Fatal(err)
	}
	closeStore(t, s)
	return must(os.ReadFile(s.path()))
}

func churnSample(t *testing.T, s *Store) error {
	for _, f := range sampleFacts() {
		half := facts(f.Relation, f.Rows[:len(f.Rows)/2]...)
		for _, w := range []Write{{Delete: half}, {Insert: half}} {
			if _, err := s.Apply(t.Context(), w); err != nil {
				return err
			}
		}
	}
	return s.submit(t.Context(), func(t *txn) error {
		t.writes++
		t.revision = sampleRevision
		return nil
	})
}

func TestFlippedBytes(t *testing.T) {
	if testing.Short() {
		t.Skip("TestDamagedPages is the short form")
	}
	sound, dir, random, noticed := agedSample(t), t.TempDir(), rand.New(rand.NewPCG(2, 2)), 0
	for i := range *flips {
		// The starts of pages, where the links are, get most of the damage.
		at := random.IntN(len(sound)/pageSize)*pageSize + random.IntN([]int{80, 400, pageSize}[i%3])
		file := slices.Clone(sound)
		file[at] ^= []byte{1 << random.IntN(8), byte(1 + random.IntN(255))}[i%2]
		if writeFile(t, dir, fileName, file); readDamaged(t, dir, []Options{onDisk, cached}[random.IntN(2)]) {
			noticed++
		}
	}
	if t.Logf("%d of %d were noticed", noticed, *flips); noticed < *flips/10 {
		t.Error("too few flips met data in use")
	}
}

// A link to an outdated page would give wrong answers, and one to its own page endless recursion.
func TestLinkToAnyOtherPage(t *testing.T) {
	sound, dir := agedSample(t), t.TempDir()
	writeFile(t, dir, fileName, sound)
	var branch int
	err := inspect(filepath.Join(dir, fileName), func(in *inspection) error {
		branch = int(must(openForest(in.tx, in.relations[len(in.relations)-1].forest)).Root())
		return nil
	})
	const kindAt, firstLinkAt, linkStep = 8, 24, 16
	if err != nil || sound[branch*pageSize+kindAt] != 1 {
		t.Fatalf("page %d is no branch: %v", branch, err)
	}
	for target := range len(sound) / pageSize {
		file := slices.Clone(sound)
		binary.NativeEndian.PutUint64(file[branch*pageSize+firstLinkAt+target%2*linkStep:], uint64(target))
		if writeFile(t, dir, fileName, file); !slices.Equal(file, sound) && !readDamaged(t, dir, onDisk) {
			t.Errorf("a link to page %d went unnoticed", target)
		}
	}
}

// Reads pass over these kinds of damage, but bbolt would build on them.
func TestWritesDoNotSpreadDamage(t *testing.T) {
	const kindAt, countAt, lengthAt, elementsAt, elementSize = 8, 10, 12, 16, 16
	sound, dir, refused := agedSample(t), t.TempDir(), 0
	try := func(at int, change byte) {
		file := slices.Clone(sound)
		file[at] += change
		writeFile(t, dir, fileName, file)
		s, err := Open(dir, onDisk)
		if err == nil {
			if err = churnSample(t, s); err != nil {
				refused++
			} else {
				err = checkSample(s)
			}
			err = errors.Join(err, s.Close())
		}
		if err != nil {
			wantError(t, err, fault.Corrupt, "damaged")
		}
	}
	for at := 2 * pageSize; at < len(sound); at += pageSize {
		try(at+lengthAt+at/pageSize%2*3, 1)
		for i := 1; sound[at+kindAt] == 1 && i < int(sound[at+countAt]); i++ {
			link := at + elementsAt + i*elementSize
			keyEnd := link + int(binary.NativeEndian.Uint32(sound[link:])+binary.NativeEndian.Uint32(sound[link+4:]))
			try(keyEnd-1, 0xff)
		}
	}
	if refused == 0 {
		t.Error("no write met the damage")
	}
}

func TestDamagedMetaPage(t *testing.T) {
	const commitAt = 64
	s := openStore(t, t.TempDir(), onDisk, defaultTuning)
	for i := range 3 {
		must(s.Apply(t.Context(), Write{Insert: facts(node, ints(i))}))
	}
	closeStore(t, s)
	sound, newest := must(os.ReadFile(s.path())), s.committed.Load().txID%2*pageSize
	damage := func(at int, bits byte) {
		file := slices.Clone(sound)
		file[at] ^= bits
		writeFile(t, s.dir, fileName, file)
	}
	older := byte(s.committed.Load().txID) ^ byte(s.committed.Load().txID-2)
	for at, bits := range map[int]byte{16: 1, 32: 1, commitAt: older, 79: 128} {
		damage(newest+at, bits)
		_, err := Open(s.dir, onDisk)
		wantError(t, err, fault.Corrupt, "ddbd compact to go on from revision 2")
	}
	if before, after, err := Compact(t.Context(), s.dir); err != nil || len(before.Warnings) != 1 || after.Facts != 2 {
		t.Errorf("compacting gave %+v, %+v, %v", before, after, err)
	}

	damage(pageSize-newest+32, 1)
	if summary := must(Verify(t.Context(), s.dir)); len(summary.Warnings) != 1 || count(openStore(t, s.dir, onDisk, defaultTuning), node) != 3 {
		t.Errorf("with the older page damaged: got %+v", summary)
	}
}

func TestTruncatedFile(t *testing.T) {
	sound := sampleFile()
	for _, size := range []int{100, 2 * pageSize, len(sound) / 2, len(sound) - 1} {
		dir := t.TempDir()
		if writeFile(t, dir, fileName, sound[:size]); !readDamaged(t, dir, onDisk) {
			t.Errorf("a file of %d bytes opened", size)
		}
	}
}

func TestLostRecordIsNotAnAbsentFact(t *testing.T) {
	type place struct {
		name, forest, key []byte
	}
	var places []place
	list := func(b *bolt.Bucket, name, forest []byte) error {
		return b.ForEach(func(key, _ []byte) error {
			places = append(places, place{name, slices.Clone(forest), slices.Clone(key)})
			return nil
		})
	}
	dir := t.TempDir()
	writeFile(t, dir, fileName, sampleFile())
	updateFile(t, dir, func(tx *bolt.Tx) error {
		for _, name := range [][]byte{metaBucket, relationsBucket, programsBucket, entriesBucket} {
			if err := list(tx.Bucket(name), name, nil); err != nil {
				return err
			}
		}
		c := must(readCatalog(tx))
		for _, forest := range []uint64{0, c.relation(edge).forest, c.relations[len(c.relations)-1].forest} {
			if err := list(must(openForest(tx, forest)), forestsBucket, forestKey(forest)); err != nil {
				return err
			}
		}
		return nil
	})
	for _, p := range places {
		writeFile(t, dir, fileName, sampleFile())
		updateFile(t, dir, func(tx *bolt.Tx) error {
			if p.forest != nil {
				return tx.Bucket(p.name).Bucket(p.forest).Delete(p.key)
			}
			return tx.Bucket(p.name).Delete(p.key)
		})
		if !readDamaged(t, dir, onDisk) {
			t.Errorf("the loss of %s %x %x went unnoticed", p.name, p.forest, p.key)
		}
	}
}

func TestDamagedRelationRefusesWritesButCanBeDropped(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, fileName, sampleFile())
	updateFile(t, dir, func(tx *bolt.Tx) error {
		forest := must(openForest(tx, must(readCatalog(tx)).relation(edge).forest))
		key, _ := forest.Cursor().Last()
		return forest.Put(key, []byte("garbage"))
	})
	s := openStore(t, dir, cached, defaultTuning)
	_, err := s.Apply(t.Context(), Write{Insert: facts(edge, ints(1, 1<<30))})
	wantError(t, err, fault.Corrupt, "checksum")
	if result := must(s.Apply(t.Context(), Write{Drop: []term.Indicator{edge}})); result.Revision != 3 {
		t.Errorf("the drop gave %+v", result)
	}
}

func TestFileShrinksUnderASnapshot(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a mapped file cannot be truncated")
	}
	dir := t.TempDir()
	writeFile(t, dir, fileName, sampleFile())
	snap := snapshot(t, openStore(t, dir, onDisk, defaultTuning))
	if err := os.Truncate(filepath.Join(dir, fileName), 2*pageSize); err != nil {
		t.Fatal(err)
	}
	defer writeFile(t, dir, fileName, sampleFile())
	_, err := lookup(access(snap, edge), nil)
	wantError(t, err, fault.Corrupt, "cannot be read")
}
