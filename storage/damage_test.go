package storage

import (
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
// only other outcome that it accepts is that every answer is right.
func readDamaged(t *testing.T, dir string, o Options) (noticed bool) {
	t.Helper()
	s, err := Open(dir, o)
	if err == nil {
		err = checkSample(s)
		if err := s.Close(); err != nil {
			t.Error(err)
		}
	}
	if err != nil {
		wantError(t, err, fault.Corrupt, "damaged")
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
			// bbolt takes a damaged meta page for a torn write, and uses the other one.
			for page := 2; page < len(sound)/pageSize; page++ {
				dir, file := t.TempDir(), slices.Clone(sound)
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
