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

// readDamaged reads the sample database in dir, and reports whether that fails with
// fault.Corrupt. The test fails on a wrong answer, on any other error, and if Verify
// misses damage that the read notices.
func readDamaged(t *testing.T, dir string, o Options) (noticed bool) {
	t.Helper()
	_, verifyErr := Verify(t.Context(), dir)
	store, err := Open(dir, o)
	if err == nil {
		err = checkSample(store)
		if err := store.Close(); err != nil {
			t.Error(err)
		}
	}
	if err != nil {
		wantError(t, err, fault.Corrupt, "damaged")
		wantError(t, verifyErr, fault.Corrupt, "damaged")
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
			intact, noticed := sampleFile(), 0
			dir := t.TempDir()
			for page := range len(intact) / pageSize {
				file := slices.Clone(intact)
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

// sampleWithStalePages returns the sample after writes that undo each other, which leave
// outdated blocks with valid checksums on its free pages.
func sampleWithStalePages(t *testing.T) []byte {
	dir := t.TempDir()
	writeFile(t, dir, fileName, sampleFile())
	store := openStore(t, dir, onDisk, defaultTuning)
	held := must(store.Snapshot())
	err := deleteAndReinsertSample(t, store)
	held.Close()
	if err != nil {
		t.Fatal(err)
	}
	closeStore(t, store)
	return must(os.ReadFile(store.path()))
}

// deleteAndReinsertSample deletes half of each sample relation, inserts it again, and
// resets the revision, so that checkSample still passes.
func deleteAndReinsertSample(t *testing.T, store *Store) error {
	for _, f := range sampleFacts() {
		half := facts(f.Relation, f.Rows[:len(f.Rows)/2]...)
		for _, w := range []Write{{Delete: half}, {Insert: half}} {
			if _, err := store.Apply(t.Context(), w); err != nil {
				return err
			}
		}
	}
	return store.submit(t.Context(), func(txn *writeTxn) error {
		txn.writeCount++
		txn.revision, txn.history.oldest = sampleRevision, sampleRevision
		return nil
	})
}

func TestFlippedBytes(t *testing.T) {
	if testing.Short() {
		t.Skip("TestDamagedPages is the short form")
	}
	intact := sampleWithStalePages(t)
	dir := t.TempDir()
	random := rand.New(rand.NewPCG(2, 2))
	noticed := 0
	for i := range *flips {
		// The starts of pages, where the links are, get most of the damage.
		at := random.IntN(len(intact)/pageSize)*pageSize + random.IntN([]int{80, 400, pageSize}[i%3])
		file := slices.Clone(intact)
		file[at] ^= []byte{1 << random.IntN(8), byte(1 + random.IntN(255))}[i%2]
		writeFile(t, dir, fileName, file)
		if readDamaged(t, dir, []Options{onDisk, cached}[random.IntN(2)]) {
			noticed++
		}
	}
	t.Logf("%d of %d were noticed", noticed, *flips)
	if noticed < *flips/10 {
		t.Error("too few flips met data in use")
	}
}

// A link to an outdated page would give wrong answers, and a link from a page to itself
// would cause endless recursion.
func TestLinkToAnyOtherPage(t *testing.T) {
	intact, dir := sampleWithStalePages(t), t.TempDir()
	writeFile(t, dir, fileName, intact)
	var branch int
	err := inspect(filepath.Join(dir, fileName), func(in *inspection) error {
		branch = int(must(openRelationBucket(in.tx, in.relations[len(in.relations)-1].bucketID)).Root())
		return nil
	})
	const kindAt, firstLinkAt, linkStep = 8, 24, 16
	if err != nil || intact[branch*pageSize+kindAt] != 1 {
		t.Fatalf("page %d is no branch: %v", branch, err)
	}
	for target := range len(intact) / pageSize {
		file := slices.Clone(intact)
		binary.NativeEndian.PutUint64(file[branch*pageSize+firstLinkAt+target%2*linkStep:], uint64(target))
		writeFile(t, dir, fileName, file)
		if !slices.Equal(file, intact) && !readDamaged(t, dir, onDisk) {
			t.Errorf("a link to page %d went unnoticed", target)
		}
	}
}

// Reads do not notice a wrong overflow count or a wrong key in a branch, but a write by
// bbolt would spread such damage.
func TestWritesDoNotSpreadDamage(t *testing.T) {
	const kindAt, countAt, lengthAt, elementsAt, elementSize = 8, 10, 12, 16, 16
	intact := sampleWithStalePages(t)
	dir := t.TempDir()
	refused := 0
	try := func(at int, change byte) {
		file := slices.Clone(intact)
		file[at] += change
		writeFile(t, dir, fileName, file)
		store, err := Open(dir, onDisk)
		if err == nil {
			err = deleteAndReinsertSample(t, store)
			if err != nil {
				refused++
			} else {
				err = checkSample(store)
			}
			err = errors.Join(err, store.Close())
		}
		if err != nil {
			wantError(t, err, fault.Corrupt, "damaged")
		}
	}
	for at := 2 * pageSize; at < len(intact); at += pageSize {
		try(at+lengthAt+at/pageSize%2*3, 1)
		for i := 1; intact[at+kindAt] == 1 && i < int(intact[at+countAt]); i++ {
			link := at + elementsAt + i*elementSize
			keyEnd := link + int(binary.NativeEndian.Uint32(intact[link:])+binary.NativeEndian.Uint32(intact[link+4:]))
			try(keyEnd-1, 0xff)
		}
	}
	if refused == 0 {
		t.Error("no write met the damage")
	}
}

func TestDamagedMetaPage(t *testing.T) {
	const commitAt = 64
	store := openStore(t, t.TempDir(), onDisk, defaultTuning)
	for i := range 3 {
		must(store.Apply(t.Context(), Write{Insert: facts(node, ints(i))}))
	}
	closeStore(t, store)
	intact, newest := must(os.ReadFile(store.path())), store.committed.Load().txID%2*pageSize
	damage := func(at int, bits byte) {
		file := slices.Clone(intact)
		file[at] ^= bits
		writeFile(t, store.dir, fileName, file)
	}
	older := byte(store.committed.Load().txID) ^ byte(store.committed.Load().txID-2)
	for at, bits := range map[int]byte{16: 1, 32: 1, commitAt: older, 79: 128} {
		damage(newest+at, bits)
		_, err := Open(store.dir, onDisk)
		wantError(t, err, fault.Corrupt, "ddbd compact to go on from revision 2")
	}
	if before, after, err := Compact(t.Context(), store.dir); err != nil || len(before.Warnings) != 1 || after.Facts != 2 {
		t.Errorf("compacting gave %+v, %+v, %v", before, after, err)
	}

	damage(pageSize-newest+32, 1)
	if summary := must(Verify(t.Context(), store.dir)); len(summary.Warnings) != 1 || count(openStore(t, store.dir, onDisk, defaultTuning), node) != 3 {
		t.Errorf("with the older page damaged: got %+v", summary)
	}
}

func TestTruncatedFile(t *testing.T) {
	intact := sampleFile()
	for _, size := range []int{100, 2 * pageSize, len(intact) / 2, len(intact) - 1} {
		dir := t.TempDir()
		writeFile(t, dir, fileName, intact[:size])
		if !readDamaged(t, dir, onDisk) {
			t.Errorf("a file of %d bytes opened", size)
		}
	}
}

func TestLostRecordIsNotAnAbsentFact(t *testing.T) {
	type place struct {
		name, nested, key []byte
	}
	var places []place
	list := func(bucket *bolt.Bucket, name, nested []byte) error {
		return bucket.ForEach(func(key, _ []byte) error {
			places = append(places, place{name, slices.Clone(nested), slices.Clone(key)})
			return nil
		})
	}
	dir := t.TempDir()
	writeFile(t, dir, fileName, sampleFile())
	updateFile(t, dir, func(tx *bolt.Tx) error {
		for _, name := range [][]byte{metaBucket, descriptorsBucket, programsBucket, entriesBucket} {
			if err := list(tx.Bucket(name), name, nil); err != nil {
				return err
			}
		}
		cat := must(readCatalog(tx))
		for _, bucketID := range []uint64{0, cat.relation(edge).bucketID, cat.relations[len(cat.relations)-1].bucketID} {
			if err := list(must(openRelationBucket(tx, bucketID)), relationBucketsParent, relationBucketKey(bucketID)); err != nil {
				return err
			}
		}
		return nil
	})
	for _, p := range places {
		writeFile(t, dir, fileName, sampleFile())
		updateFile(t, dir, func(tx *bolt.Tx) error {
			if p.nested != nil {
				return tx.Bucket(p.name).Bucket(p.nested).Delete(p.key)
			}
			return tx.Bucket(p.name).Delete(p.key)
		})
		if !readDamaged(t, dir, onDisk) {
			t.Errorf("the loss of %s %x %x went unnoticed", p.name, p.nested, p.key)
		}
	}
}

func TestDamagedRelationRefusesWritesButCanBeDropped(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, fileName, sampleFile())
	updateFile(t, dir, func(tx *bolt.Tx) error {
		bucket := must(openRelationBucket(tx, must(readCatalog(tx)).relation(edge).bucketID))
		key, _ := bucket.Cursor().Last()
		return bucket.Put(key, []byte("garbage"))
	})
	store := openStore(t, dir, cached, defaultTuning)
	_, err := store.Apply(t.Context(), Write{Insert: facts(edge, ints(1, 1<<30))})
	wantError(t, err, fault.Corrupt, "checksum")
	if result := must(store.Apply(t.Context(), Write{Drop: []term.Indicator{edge}})); result.Revision != 3 {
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
	whole := must(os.ReadFile(filepath.Join(dir, fileName)))
	if err := os.Truncate(filepath.Join(dir, fileName), 2*pageSize); err != nil {
		t.Fatal(err)
	}
	defer writeFile(t, dir, fileName, whole)
	_, err := lookup(access(snap, edge), nil)
	wantError(t, err, fault.Corrupt, "cannot be read")
}
