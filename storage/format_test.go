package storage

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"math/big"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

const sampleRevision = 2

// These values are the contents of testdata/format1.db.gz, the sample database. Every
// later version must read all of that file, so neither it nor these values may change.
var (
	samplePrograms = []Program{{"empty", "", 1}, {"paths", "path(X, Y) :- edge(X, Y).\n", 1}}
	sampleColumns  = []Column{{Name: "from", Type: "int"}, {Name: "to", Type: "text"}}
	sampleTerms    = []term.Term{
		term.Int(0), term.Int(-7), term.Int(value.MaxInt), term.Int(value.MinInt), term.Int(math.MaxInt64), term.Int(math.MinInt64),
		term.Integer(new(big.Int).Lsh(big.NewInt(1), 200)), term.Integer(new(big.Int).Lsh(big.NewInt(-1), 200)),
		term.Float(0), term.Float(-2.5), term.Float(1e300), term.Float(5e-324),
		term.Atom(""), term.Atom("2"), term.Atom("żółw\x00🐢"), term.Atom(strings.Repeat("long", 9000)), term.Nil, term.Cons,
		term.List(term.Int(1), term.Atom("b")), term.ListWithTail(ints(1), term.Atom("tail")),
		term.New("f", term.New("g", term.Float(1e300)), term.Nil),
	}
)

func sampleFacts() []Facts {
	relation := func(name term.Atom, arity, rows int, cell func(row, col int) term.Term) Facts {
		f := Facts{Relation: term.Indicator{Name: name, Arity: arity}}
		for row := range rows {
			f.Rows = append(f.Rows, series(arity, func(col int) term.Term { return cell(row, col) }))
		}
		return f
	}
	anyTerm := func(row, col int) term.Term { return sampleTerms[(row+col)%len(sampleTerms)] }
	numbered := func(row, col int) term.Term {
		if col == 1 {
			return term.Atom(fmt.Sprint("n", row%400))
		}
		return term.Int(row * (col + 1))
	}
	return []Facts{
		relation("edge", 2, 700, numbered),
		relation("flag", 0, 1, nil),
		relation("none", 3, 0, nil),
		relation("quad", 4, len(sampleTerms), anyTerm),
		relation("value", 1, len(sampleTerms), anyTerm),
		relation("wide", 5, 200, numbered),
	}
}

func sampleFile() []byte { return unzipFile("testdata/format1.db.gz") }

func unzipFile(path string) []byte {
	return must(io.ReadAll(must(gzip.NewReader(bytes.NewReader(must(os.ReadFile(path)))))))
}

// checkSample reads all of the sample database. It returns the store's error if a read
// fails, and an error without a fault code if an answer is wrong.
func checkSample(store *Store) error {
	snap, err := store.Snapshot()
	if err != nil {
		return err
	}
	defer snap.Close()
	all := sampleFacts()
	if !slices.Equal(must(snap.Programs()), samplePrograms) || len(must(snap.Relations())) != len(all) ||
		!slices.Equal(must(snap.Relation(edge)).Columns(), sampleColumns) || snap.Revision() != sampleRevision {
		return fmt.Errorf("the catalog is %+v", snap.catalog)
	}
	return fault.Guard(func() error {
		pool := value.NewPool(snap)
		for _, f := range all {
			if err := checkFacts(must(snap.Relation(f.Relation)), pool, f.Rows); err != nil {
				return err
			}
		}
		fresh := value.NewPool(snap)
		for _, t := range sampleTerms {
			if word := pool.Intern(t); word.Tag() != value.TagCompound && !reflect.DeepEqual(fresh.AtomicTerm(word), t) {
				return fmt.Errorf("%.20v reads back as %.20v", t, fresh.AtomicTerm(word))
			}
		}
		return nil
	})
}

// checkFacts finds each fact by each of its columns.
func checkFacts(relation *Relation, pool *value.Pool, rows [][]term.Term) error {
	if relation.Count() != len(rows) {
		return fmt.Errorf("%s has %d facts", relation.Indicator(), relation.Count())
	}
	for i, row := range rows {
		words := make([]value.Word, len(row))
		for col, t := range row {
			words[col] = pool.Intern(t)
		}
		for col := range row {
			got, err := lookup(relation.Access([]int{col}), words[col:col+1])
			if err != nil {
				return err
			}
			if !slices.ContainsFunc(slices.Collect(slices.Chunk(got, len(row))), func(g []value.Word) bool { return slices.Equal(g, words) }) {
				return fmt.Errorf("column %d does not find fact %d of %s", col, i, relation.Indicator())
			}
		}
	}
	return nil
}

func TestFormat1OpensWhole(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, fileName, sampleFile())
	store := openStore(t, dir, onDisk, defaultTuning)
	if err := checkSample(store); err != nil {
		t.Fatal(err)
	}
	if result := must(store.Apply(t.Context(), Write{Insert: sampleFacts()})); result.Revision != 2 || result.Inserted != 0 {
		t.Errorf("storing the same facts again gave %+v", result)
	}
	closeStore(t, store)
	migrated := openStore(t, dir, onDisk, defaultTuning)
	if err := checkSample(migrated); err != nil || migrated.committed.Load().format != formatVersion {
		t.Errorf("after the migration: format %d, %v", migrated.committed.Load().format, err)
	}
}
