package storage

import (
	"os"
	"path/filepath"
	"testing"

	bolt "go.etcd.io/bbolt"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/storage/internal/record"
)

func updateFile(t *testing.T, dir string, update func(*bolt.Tx) error) {
	t.Helper()
	db := must(bolt.Open(filepath.Join(dir, fileName), 0o600, &bolt.Options{NoSync: true}))
	if err := db.Update(update); err != nil {
		t.Error(err)
	}
	if err := db.Close(); err != nil {
		t.Error(err)
	}
}

func writeFile(t testing.TB, dir, name string, data []byte) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), data, 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestOpenCreatesAnEmptyStore(t *testing.T) {
	snap := snapshot(t, openStore(t, filepath.Join(t.TempDir(), "new", "folder"), Options{}, defaultTuning))
	if snap.Revision() != 0 || snap.Bytes() == 0 || len(must(snap.Relations())) != 0 || must(snap.Relation(edge)) != nil {
		t.Errorf("a new store has the catalog %+v", snap.catalog)
	}
}

func TestOpenRefuses(t *testing.T) {
	for _, c := range []struct {
		name, code, text string
		prepare          func(t *testing.T, dir string)
	}{
		{"a folder in use", fault.Conflict, "in use by another process", func(t *testing.T, dir string) {
			openStore(t, dir, onDisk, defaultTuning)
		}},
		{"a newer format", fault.Internal, "has format 99", func(t *testing.T, dir string) {
			closeStore(t, must(Open(dir, onDisk)))
			updateFile(t, dir, func(tx *bolt.Tx) error {
				return tx.Bucket(metaBucket).Put(formatKey, record.Seal(0, formatKey, []byte("99")))
			})
		}},
		{"another program's bbolt file", fault.Corrupt, "not a ddbd database", func(t *testing.T, dir string) {
			updateFile(t, dir, func(*bolt.Tx) error { return nil })
		}},
		{"another kind of file", fault.Corrupt, "not a ddbd database", func(t *testing.T, dir string) {
			writeFile(t, dir, fileName, make([]byte, 100_000))
		}},
		{"an empty file", fault.Corrupt, "truncated", func(t *testing.T, dir string) {
			writeFile(t, dir, fileName, nil)
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			dir := t.TempDir()
			c.prepare(t, dir)
			_, err := Open(dir, onDisk)
			wantError(t, err, c.code, c.text)
		})
	}
}

func TestCloseWaitsForSnapshots(t *testing.T) {
	store := openStore(t, t.TempDir(), onDisk, tinyTuning)
	must(store.Load(t.Context(), chain(100)))
	snap, closed := must(store.Snapshot()), make(chan error, 1)
	go func() { closed <- store.Close() }()
	for late, err := store.Snapshot(); err == nil; late, err = store.Snapshot() {
		late.Close()
	}
	a := access(snap, edge, 0)
	if rows := must(lookup(a, intKey(7))); len(rows) != 2 || len(closed) != 0 {
		t.Errorf("got %v while closing, and %d results from Close", rows, len(closed))
	}
	snap.Close()
	if err := <-closed; err != nil {
		t.Fatal(err)
	}

	_, _, err := a.Rows(intKey(7))
	wantError(t, err, fault.Internal, "snapshot is closed")
	_, err = store.Apply(t.Context(), Write{})
	wantError(t, err, fault.Internal, "database is closed")
	_, err = store.Load(t.Context(), chain(1))
	wantError(t, err, fault.Internal, "database is closed")
}
