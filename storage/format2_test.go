package storage

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// This file describes testdata/format2.db.gz. Every later version must read all of that file, so
// neither it nor these values may change. Its history has these writes:
//
//  1. loads edge, and has been forgotten;
//  2. stores a program and four more relations;
//  3. appends a second segment to edge;
//  4. edits both segments and changes the program, and a write that changes nothing follows;
//  5. drops value, and deletes from flag and wide;
//  6. replaces node and names its column.

const format2Latest = 6

func format2Time(revision uint64) time.Time {
	return time.Date(2000, 1, 1, int(revision), 0, 0, 0, time.UTC)
}

// sampleRelation is a relation of the sample at one revision.
type sampleRelation struct {
	Facts
	version uint64
	columns []Column
}

// numberedRows returns the rows numbered from first up to but not including end.
func numberedRows(arity, first, end int) (rows [][]term.Term) {
	for n := first; n < end; n++ {
		rows = append(rows, series(arity, func(col int) term.Term {
			if col == 1 {
				return term.Atom(fmt.Sprint("n", n%40))
			}
			return term.Int(n * (col + 1))
		}))
	}
	return rows
}

// format2Relations returns the relations of a revision, by name.
func format2Relations(revision uint64) map[term.Atom]sampleRelation {
	all := map[term.Atom]sampleRelation{}
	set := func(version uint64, name term.Atom, arity int, rows [][]term.Term, columns ...Column) {
		if version <= revision {
			all[name] = sampleRelation{Facts{term.Indicator{Name: name, Arity: arity}, rows}, version, columns}
		}
	}
	set(1, "edge", 2, numberedRows(2, 0, 400), sampleColumns...)
	set(2, "flag", 0, numberedRows(0, 0, 1))
	set(2, "node", 1, numberedRows(1, 0, 80))
	set(2, "value", 1, slices.Collect(slices.Chunk(sampleTerms, 1)))
	set(2, "wide", 5, numberedRows(5, 0, 3))
	set(3, "edge", 2, numberedRows(2, 0, 450), sampleColumns...)
	set(4, "edge", 2, slices.Concat(numberedRows(2, 1, 400), numberedRows(2, 401, 451)), sampleColumns...)
	set(5, "flag", 0, nil)
	set(5, "wide", 5, numberedRows(5, 1, 3))
	set(6, "node", 1, numberedRows(1, 50, 150), Column{Name: "id", Type: "int"})
	if revision >= 5 {
		delete(all, "value")
	}
	return all
}

func format2Programs(revision uint64) []Program {
	switch {
	case revision >= 4:
		return []Program{{"paths", "path(X, Y) :- edge(X, Y), node(X).\n", 4}}
	case revision >= 2:
		return []Program{{"paths", "path(X, Y) :- edge(X, Y).\n", 2}}
	}
	return nil
}

func checkFormat2Revision(t *testing.T, store *Store, revision uint64) {
	snap := must(store.Snapshot())
	defer snap.Close()
	if err := snap.Rewind(t.Context(), change.Moment{Time: format2Time(revision)}, 1<<20); err != nil {
		t.Fatal(err)
	}
	relations := format2Relations(revision)
	schemaVersions := [...]uint64{1: 1, 2, 2, 3, 4, 5}
	if snap.Moment() != (change.Moment{Revision: revision, Time: format2Time(revision)}) || snap.SchemaVersion() != schemaVersions[revision] ||
		!slices.Equal(must(snap.Programs()), format2Programs(revision)) || len(must(snap.Relations())) != len(relations) {
		t.Fatalf("the catalog of revision %d is %+v", revision, snap.catalog)
	}
	for _, want := range relations {
		got := must(snap.Relation(want.Relation))
		err := checkFacts(got, value.NewPool(snap), want.Rows)
		words := len(must(lookup(got.Access(nil), nil)))
		if err != nil || words != len(want.Rows)*want.Relation.Arity || got.Version() != want.version || !slices.Equal(got.Columns(), want.columns) {
			t.Errorf("at revision %d, %s has %d words, version %d and columns %v: %v", revision, want.Relation, words, got.Version(), got.Columns(), err)
		}
	}
}

func checkFormat2Log(t *testing.T, store *Store) {
	snap := must(store.Snapshot())
	defer snap.Close()
	var got []string
	err := snap.Changes(must(snap.Oldest()), func(set change.Set) bool {
		line := fmt.Sprintf("%d %q %v", set.Revision, set.Note, set.Programs)
		for _, r := range set.Relations {
			line += fmt.Sprintf(" %s+%d-%d", r.Indicator, len(r.Inserted), len(r.Deleted))
			if r.Unlisted {
				line += " unlisted"
			}
			if r.Dropped {
				line += " dropped"
			}
		}
		got = append(got, line)
		return true
	})
	want := []string{
		`2 "" [paths] flag/0+1-0 node/1+80-0 value/1+21-0 wide/5+3-0`,
		`3 "" [] edge/2+0-0 unlisted`,
		`4 "żółw" [paths] edge/2+1-2`,
		`5 "" [] value/1+0-21 dropped flag/0+0-1 wide/5+0-1`,
		`6 "" [] node/1+0-0 unlisted`,
	}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("the changes are %q: %v", got, err)
	}
	for key, want := range map[string]*change.Receipt{
		"edit":    {Digest: []byte("digest"), Reply: []byte(`"edited"`), Revision: 4, Inserted: 1, Deleted: 2, Duplicates: 3},
		"nothing": {Digest: []byte("other"), Reply: []byte("null"), Revision: 4, Duplicates: 1},
		"unused":  nil,
	} {
		if got := must(snap.Receipt(key)); !reflect.DeepEqual(got, want) {
			t.Errorf("the receipt of %s is %+v", key, got)
		}
	}
}

func TestFormat2OpensWhole(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, fileName, unzipFile("testdata/format2.db.gz"))
	options := onDisk
	options.History = change.Retention{Age: math.MaxInt64, Bytes: 1 << 30}
	check := func() {
		must(Verify(t.Context(), dir))
		store := openStore(t, dir, options, defaultTuning)
		defer closeStore(t, store)
		if latest := store.committed.Load(); len(latest.relation(edge).segments()) != 2 || len(latest.history.retired) != 2 {
			t.Errorf("the catalog is %+v", latest)
		}
		for revision := uint64(1); revision <= format2Latest; revision++ {
			checkFormat2Revision(t, store, revision)
		}
		checkFormat2Log(t, store)
	}
	check()
	if _, _, err := Compact(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	check()
}
