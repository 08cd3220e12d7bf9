package engine_test

import (
	"math/rand/v2"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

func benchmarkColdGoal(b *testing.B, source, goal string) {
	db, err := engine.Open("", engine.Options{TableCacheBytes: -1})
	if err != nil {
		b.Fatal(err)
	}
	defer func() { _ = db.Close() }()
	if _, err := db.PutProgram(b.Context(), "main", source); err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		if result, err := db.Query(b.Context(), engine.Query{Goal: goal}); err != nil || result.Truth != engine.True {
			b.Fatal(result, err)
		}
	}
}

func BenchmarkKernelClosure(b *testing.B) {
	arcs := arcFacts(randomArcs(rand.New(rand.NewPCG(0, 0)), 500, 5000, false), 0)
	benchmarkColdGoal(b, arcs+"path(X, Y) :- arc(X, Y, _). path(X, Y) :- path(X, Z), arc(Z, Y, _).", "aggregate_all(count, path(_, _), N)")
}

func BenchmarkChainOfTinyTables(b *testing.B) {
	benchmarkColdGoal(b, "win(N) :- N > 0, M is N - 1, tnot(win(M)).", "win(100001)")
}
