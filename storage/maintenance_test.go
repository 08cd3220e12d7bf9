package storage

import (
	"bytes"
	"context"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/dictionary"
	"github.com/ddbd/ddbd/storage/internal/tree"
)

func backupFile(t testing.TB, s *Store) string {
	t.Helper()
	var backup bytes.Buffer
	if err := s.Backup(t.Context(), &backup); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	writeFile(t, dir, "backup", backup.Bytes())
	return filepath.Join(dir, "backup")
}

func sampleFolder(t *testing.T) string {
	dir := t.TempDir()
	writeFile(t, dir, fileName, sampleFile())
	return dir
}

// wantUntouched checks that a folder holds the sample and nothing else.
func wantUntouched(t *testing.T, dir string) {
	t.Helper()
	if files := must(os.ReadDir(dir)); len(files) != 1 || !bytes.Equal(must(os.ReadFile(filepath.Join(dir, fileName))), sampleFile()) {
		t.Errorf("the folder has changed, and holds %v", files)
	}
}

func TestVerifyFindsWhatChecksumsCannot(t *testing.T) {
	wide := term.Indicator{Name: "wide", Arity: 5}
	insert := func(t *txn, shape tree.Shape, row ...value.Word) error {
		_, err := must(openTree(t.tx, shape)).Edit(row, true, t.tuning.blockWords)
		return err
	}
	store := func(t *txn, relation term.Indicator, row ...value.Word) error {
		return t.applyEdit(edit{relation: relation, create: true, inserts: row}, &Result{})
	}
	for _, c := range []struct {
		text   string
		damage func(*txn) error
	}{
		{"in edge/2, the database file is damaged: index 1 disagrees", func(t *txn) error {
			return insert(t, t.relation(edge).layout().shape(1), intKey(1, 1)...)
		}},
		{"index 3 disagrees", func(t *txn) error { return insert(t, t.relation(wide).layout().shape(3), intKey(1, 1)...) }},
		{"701 facts instead of 700", func(t *txn) error { return insert(t, t.relation(edge).layout().shape(0), intKey(1, 1)...) }},
		{"wrong fingerprint", func(t *txn) error { return store(t, wide, intKey(0, 1, 2, 3, 4, 5)...) }},
		{"dictionary lacks", func(t *txn) error { return store(t, node, value.Make(value.TagAtom, int(t.nextID))) }},
		{"dictionary lacks", func(t *txn) error {
			atom := must(t.encode([]term.Term{term.Atom("n1")}, false))[0]
			return store(t, node, value.Make(value.TagCompound, int(atom.ID())))
		}},
		{"index of the dictionary disagrees", func(t *txn) error { return insert(t, dictionary.Shape, 1, value.FirstID) }},
		{"index of the dictionary disagrees", func(t *txn) error { return t.appendEntries([]string{"aunlisted"}) }},
		{"refers to one that is missing", func(t *txn) error { return t.appendEntries([]string{"c\x03\xfb\xff\x7f"}) }},
	} {
		s := must(Open(sampleFolder(t), onDisk))
		err := s.submit(t.Context(), func(t *txn) error {
			t.writes++
			return c.damage(t)
		})
		if err := errors.Join(err, s.Close()); err != nil {
			t.Fatal(err)
		}
		_, err = Verify(t.Context(), s.dir)
		wantError(t, err, fault.Corrupt, c.text)
		_, _, err = Compact(t.Context(), s.dir)
		wantError(t, err, fault.Corrupt, c.text)
	}
}

func TestCompactKeepsOnlyWhatFactsNeed(t *testing.T) {
	dir := sampleFolder(t)
	_, least, err := Compact(t.Context(), dir)
	if err != nil {
		t.Fatal(err)
	}
	s := openStore(t, dir, onDisk, defaultTuning)
	if err := checkSample(s); err != nil {
		t.Fatal(err)
	}
	gone := term.Indicator{Name: "gone", Arity: 2}
	garbage := namedEdges(Append, 0, 20_000)
	garbage.Relation = gone
	must(s.Load(t.Context(), garbage))
	kept := []term.Term{term.New("kept", term.Atom("n19999"), term.List(term.Atom("n19998")))}
	must(s.Apply(t.Context(), Write{Constants: []term.Term{term.New("unused", term.Atom("n1"))}, Drop: []term.Indicator{gone}, Insert: facts(node, kept)}))
	closeStore(t, s)

	before, after, err := Compact(t.Context(), dir)
	const entriesOfKept = 6 // three atoms, a functor and two compounds
	if err != nil || after.Entries != least.Entries+entriesOfKept || after.Bytes > before.Bytes/2 ||
		after.Revision != before.Revision || after.Facts != before.Facts {
		t.Fatalf("compacting turned %+v into %+v: %v", before, after, err)
	}
	snap := snapshot(t, openStore(t, dir, onDisk, defaultTuning))
	for _, f := range append(sampleFacts(), facts(node, kept)...) {
		if err := checkFacts(must(snap.Relation(f.Relation)), value.NewPool(snap), f.Rows); err != nil {
			t.Error(err)
		}
	}
}

func TestInterruptedCompactionChangesNothing(t *testing.T) {
	dir := sampleFolder(t)
	for steps := 0; ; steps = 2*steps + 1 {
		ctx, cancel := context.WithCancel(t.Context())
		left := steps
		_, _, err := Compact(interrupting{ctx, func() {
			if left--; left < 0 {
				cancel()
			}
		}}, dir)
		if cancel(); err == nil && steps > 0 {
			return
		}
		wantError(t, err, fault.Cancelled, "")
		wantUntouched(t, dir)
	}
}

func TestRestoreRefuses(t *testing.T) {
	s := openStore(t, t.TempDir(), onDisk, defaultTuning)
	must(s.Load(t.Context(), chain(5000)))
	backup, dir := backupFile(t, s), sampleFolder(t)
	if _, err := Restore(t.Context(), backup, dir, false); !errors.Is(err, fs.ErrExist) {
		t.Errorf("over a database: got %v", err)
	}
	_, err := Restore(t.Context(), backup, s.dir, true)
	wantError(t, err, fault.Conflict, "in use by another process")
	_, _, err = Compact(t.Context(), s.dir)
	wantError(t, err, fault.Conflict, "in use by another process")
	_, err = Verify(t.Context(), s.dir)
	wantError(t, err, fault.Conflict, "in use by another process")

	sound, spoilt := must(os.ReadFile(backup)), t.TempDir()
	flipped := bytes.ReplaceAll(sampleFile(), []byte("long"), []byte("lung"))
	for text, data := range map[string][]byte{"truncated to": sound[:len(sound)-1], "checksum": flipped, "not a ddbd database": []byte("{}")} {
		writeFile(t, spoilt, "backup", data)
		_, err = Restore(t.Context(), filepath.Join(spoilt, "backup"), dir, true)
		wantError(t, err, fault.Corrupt, text)
	}
	wantUntouched(t, dir)

	writeFile(t, dir, fileName, []byte("ruined"))
	if summary := must(Restore(t.Context(), backup, dir, true)); summary.Facts != 5000 || contents(openStore(t, dir, onDisk, defaultTuning)) != contents(s) {
		t.Errorf("restoring gave %+v", summary)
	}
}

// stalling calls a function before it takes its first bytes.
type stalling struct {
	taken bytes.Buffer
	stall func()
}

func (w *stalling) Write(data []byte) (int, error) {
	if w.taken.Len() == 0 {
		w.stall()
	}
	return w.taken.Write(data)
}

func TestSlowBackupHoldsUpNothing(t *testing.T) {
	s := storeToChange(t, t.TempDir())
	want := contents(s)
	slow := stalling{stall: func() {
		const writes = 200
		before := must(os.Stat(s.path())).Size()
		for i := range writes {
			must(s.Apply(t.Context(), Write{Insert: facts(edge, ints(i, i))}))
		}
		if grown := must(os.Stat(s.path())).Size() - before; grown > writes*pageSize {
			t.Errorf("pages were not reused, and the file grew by %d bytes", grown)
		}
	}}
	if err := s.Backup(t.Context(), &slow); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if writeFile(t, dir, fileName, slow.taken.Bytes()); contents(openStore(t, dir, onDisk, defaultTuning)) != want {
		t.Error("the backup is not of the revision at its start")
	}
}
