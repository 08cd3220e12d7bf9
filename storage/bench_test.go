package storage

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

const benchEdges, benchNodes = 1_000_000, 300_000

// randomRows is a load of n rows drawn from values.
func randomRows(relation term.Indicator, n int, values []term.Term) Load {
	random, row := rand.New(rand.NewPCG(1, 2)), make([]term.Term, relation.Arity)
	return Load{Relation: relation, Rows: generate(n, func(int) []term.Term {
		for i := range row {
			row[i] = values[random.IntN(len(values))]
		}
		return row
	})}
}

func series(n int, at func(i int) term.Term) []term.Term {
	values := make([]term.Term, n)
	for i := range values {
		values[i] = at(i)
	}
	return values
}

func multiples(n, step int) []term.Term {
	return series(n, func(i int) term.Term { return term.Int(i * step) })
}

// graphFolder returns a closed store of random edges between multiples of step.
func graphFolder(b *testing.B, step int) string {
	dir := b.TempDir()
	store := must(Open(dir, onDisk))
	must(store.Load(b.Context(), randomRows(edge, benchEdges, multiples(benchNodes, step))))
	closeStore(b, store)
	return dir
}

// probeGraph looks up n scattered nodes.
func probeGraph(b *testing.B, a *Access, n, step int) {
	key, found := make([]value.Word, 1), 0
	for i := range n {
		key[0] = value.Int(int64(i) * 7919 % benchNodes * int64(step))
		rows, _, err := a.Rows(key)
		if err != nil {
			b.Fatal(err)
		}
		found += len(rows)
	}
	if n > 100 && found == 0 {
		b.Fatal("no edges found")
	}
}

func BenchmarkProbe(b *testing.B) {
	for _, c := range []struct {
		name    string
		options Options
		step    int
	}{{"disk", onDisk, 1}, {"dense", cached, 1}, {"hashed", cached, 1000}} {
		dir := graphFolder(b, c.step)
		b.Run(c.name, func(b *testing.B) {
			a := access(snapshot(b, openStore(b, dir, c.options, defaultTuning)), edge, 0)
			probeGraph(b, a, benchNodes/10, c.step)
			b.ReportAllocs()
			b.ResetTimer()
			probeGraph(b, a, b.N, c.step)
			b.StopTimer()
		})
	}
}

// BenchmarkColdQuery opens a store and probes every node, which builds an index on the way.
func BenchmarkColdQuery(b *testing.B) {
	dir := graphFolder(b, 1)
	for b.Loop() {
		store := must(Open(dir, cached))
		snap := must(store.Snapshot())
		probeGraph(b, access(snap, edge, 0), benchNodes, 1)
		snap.Close()
		if err := store.Close(); err != nil {
			b.Fatal(err)
		}
	}
}

func BenchmarkScan(b *testing.B) {
	a := access(snapshot(b, openStore(b, graphFolder(b, 1), onDisk, defaultTuning)), edge)
	for b.Loop() {
		_, more, err := a.Rows(nil)
		for more != 0 {
			_, more, err = a.More(more)
		}
		if err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(benchEdges*float64(b.N)/b.Elapsed().Seconds(), "rows/s")
}

func BenchmarkSnapshotAndProbe(b *testing.B) {
	store := openStore(b, graphFolder(b, 1), cached, defaultTuning)
	b.ReportAllocs()
	for b.Loop() {
		snap := must(store.Snapshot())
		probeGraph(b, access(snap, edge, 0), 1, 1)
		snap.Close()
	}
}

func BenchmarkLoad(b *testing.B) {
	atoms := func(n int) []term.Term {
		return series(n, func(i int) term.Term { return term.Atom(fmt.Sprint("libpackage-", i, "-dev")) })
	}
	for _, c := range []struct {
		name        string
		arity, rows int
		values      []term.Term
	}{
		{"pairs", 2, 5_000_000, multiples(1_000_000, 1)},
		{"text", 2, 400_000, atoms(100_000)},
		{"unique text", 2, 1_000_000, atoms(2_000_000)},
		{"wide", 40, 100_000, multiples(10_000, 1)},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				store := must(Open(b.TempDir(), Options{}))
				must(store.Load(b.Context(), randomRows(term.Indicator{Name: "r", Arity: c.arity}, c.rows, c.values)))
				snap := must(store.Snapshot())
				b.ReportMetric(float64(snap.Bytes())/float64(c.rows), "bytes/fact")
				snap.Close()
				if err := store.Close(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkBuildIndex sorts a relation with the hashed layout by one column.
func BenchmarkBuildIndex(b *testing.B) {
	store := openStore(b, b.TempDir(), cached, defaultTuning)
	wide := term.Indicator{Name: "wide", Arity: 5}
	must(store.Load(b.Context(), randomRows(wide, 300_000, multiples(100_000, 1))))
	a := access(snapshot(b, store), wide, 2)
	for b.Loop() {
		if err := a.buildIndex(); err != nil {
			b.Fatal(err)
		}
	}
}
