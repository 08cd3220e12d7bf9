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

func backupFile(t testing.TB, store *Store) string {
	t.Helper()
	var backup bytes.Buffer
	if err := store.Backup(t.Context(), &backup); err != nil {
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
	insert := func(txn *writeTxn, spec tree.Spec, row ...value.Word) error {
		_, err := must(openTree(txn.tx, spec)).Edit(row, true, txn.tuning.blockWords)
		return err
	}
	store := func(txn *writeTxn, relation term.Indicator, row ...value.Word) error {
		return txn.applyEdit(relationEdit{relation: relation, create: true, inserts: row}, &Result{})
	}
	for _, c := range []struct {
		text   string
		damage func(*writeTxn) error
	}{
		{"in edge/2, the database file is damaged: index 1 disagrees", func(txn *writeTxn) error {
			return insert(txn, txn.relation(edge).layout().treeSpec(1), intKey(1, 1)...)
		}},
		{"index 3 disagrees", func(txn *writeTxn) error {
			return insert(txn, txn.relation(wide).layout().treeSpec(3), intKey(1, 1)...)
		}},
		{"701 facts instead of 700", func(txn *writeTxn) error {
			return insert(txn, txn.relation(edge).layout().treeSpec(0), intKey(1, 1)...)
		}},
		{"wrong fingerprint", func(txn *writeTxn) error { return store(txn, wide, intKey(0, 1, 2, 3, 4, 5)...) }},
		{"dictionary lacks", func(txn *writeTxn) error { return store(txn, node, value.Make(value.TagAtom, int(txn.nextID))) }},
		{"dictionary lacks", func(txn *writeTxn) error {
			atom := must(txn.encode([]term.Term{term.Atom("n1")}, false))[0]
			return store(txn, node, value.Make(value.TagCompound, int(atom.ID())))
		}},
		{"index of the dictionary disagrees", func(txn *writeTxn) error { return insert(txn, dictionary.TreeSpec, 1, value.FirstID) }},
		{"index of the dictionary disagrees", func(txn *writeTxn) error { return txn.appendEntries(entryList("aunlisted")) }},
		{"refers to one that is missing", func(txn *writeTxn) error { return txn.appendEntries(entryList("c\x03\xfb\xff\x7f")) }},
	} {
		s := must(Open(sampleFolder(t), onDisk))
		err := s.submit(t.Context(), func(txn *writeTxn) error {
			txn.writeCount++
			return c.damage(txn)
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
	store := openStore(t, dir, onDisk, defaultTuning)
	if err := checkSample(store); err != nil {
		t.Fatal(err)
	}
	gone := term.Indicator{Name: "gone", Arity: 2}
	garbage := namedEdges(Append, 0, 20_000)
	garbage.Relation = gone
	must(store.Load(t.Context(), garbage))
	kept := []term.Term{term.New("kept", term.Atom("n19999"), term.List(term.Atom("n19998")))}
	must(store.Apply(t.Context(), Write{Constants: []term.Term{term.New("unused", term.Atom("n1"))}, Drop: []term.Indicator{gone}, Insert: facts(node, kept)}))
	closeStore(t, store)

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
		_, _, err := Compact(interruptingContext{ctx, func() {
			left--
			if left < 0 {
				cancel()
			}
		}}, dir)
		cancel()
		if err == nil && steps > 0 {
			return
		}
		wantError(t, err, fault.Cancelled, "")
		wantUntouched(t, dir)
	}
}

func TestRestoreRefuses(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, defaultTuning)
	must(store.Load(t.Context(), chain(5000)))
	backup, dir := backupFile(t, store), sampleFolder(t)
	if _, err := Restore(t.Context(), backup, dir, false); !errors.Is(err, fs.ErrExist) {
		t.Errorf("over a database: got %v", err)
	}
	_, err := Restore(t.Context(), backup, store.dir, true)
	wantError(t, err, fault.Conflict, "in use by another process")
	_, _, err = Compact(t.Context(), store.dir)
	wantError(t, err, fault.Conflict, "in use by another process")
	_, err = Verify(t.Context(), store.dir)
	wantError(t, err, fault.Conflict, "in use by another process")

	intact, damagedDir := must(os.ReadFile(backup)), t.TempDir()
	flipped := bytes.ReplaceAll(sampleFile(), []byte("long"), []byte("lung"))
	for text, data := range map[string][]byte{"truncated to": intact[:len(intact)-1], "checksum": flipped, "not a ddbd database": []byte("{}")} {
		writeFile(t, damagedDir, "backup", data)
		_, err = Restore(t.Context(), filepath.Join(damagedDir, "backup"), dir, true)
		wantError(t, err, fault.Corrupt, text)
	}
	wantUntouched(t, dir)

	writeFile(t, dir, fileName, []byte("ruined"))
	if summary := must(Restore(t.Context(), backup, dir, true)); summary.Facts != 5000 || contents(openStore(t, dir, onDisk, defaultTuning)) != contents(store) {
		t.Errorf("restoring gave %+v", summary)
	}
}

// stallingWriter calls stall before it accepts its first bytes.
type stallingWriter struct {
	taken bytes.Buffer
	stall func()
}

func (w *stallingWriter) Write(data []byte) (int, error) {
	if w.taken.Len() == 0 {
		w.stall()
	}
	return w.taken.Write(data)
}

func TestSlowBackupDoesNotPreventPageReuse(t *testing.T) {
	store := storeToChange(t, t.TempDir())
	want := contents(store)
	slow := stallingWriter{stall: func() {
		const writes = 200
		before := must(os.Stat(store.path())).Size()
		for i := range writes {
			must(store.Apply(t.Context(), Write{Insert: facts(edge, ints(i, i))}))
		}
		if grown := must(os.Stat(store.path())).Size() - before; grown > writes*pageSize {
			t.Errorf("pages were not reused, and the file grew by %d bytes", grown)
		}
	}}
	if err := store.Backup(t.Context(), &slow); err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	writeFile(t, dir, fileName, slow.taken.Bytes())
	if contents(openStore(t, dir, onDisk, defaultTuning)) != want {
		t.Error("the backup is not of the revision at its start")
	}
}

func entryList(entries ...string) *dictionary.List {
	var list dictionary.List
	for _, entry := range entries {
		list.Data = append(list.Data, entry...)
		list.EndEntry()
	}
	return &list
}
