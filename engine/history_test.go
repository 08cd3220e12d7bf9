package engine_test

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/storage"
)

// randomWrite makes one write of any kind to the relation edge or to the program that reads it.
func randomWrite(t *testing.T, db *engine.DB, random *rand.Rand, step int) {
	var err error
	node := func() string { return fmt.Sprint("n", random.IntN(12)) }
	switch kind := random.IntN(12); kind {
	case 0, 1, 2:
		var data strings.Builder
		for i := range []int{5, 17_000}[random.IntN(2)] {
			fmt.Fprintf(&data, "%s,m%d\n", node(), random.IntN(2*i+2))
		}
		options := engine.LoadOptions{Mode: []string{"append", "replace", "delete"}[kind], Header: new(false)}
		_, err = db.Load(t.Context(), "edge", strings.NewReader(data.String()), options)
	case 3:
		_, err = db.Transact(t.Context(), engine.Transaction{InsertSource: "edge(n0, n1)."})
		if err == nil {
			_, err = db.DropRelation(t.Context(), "edge", 2)
		}
	case 4, 5:
		// Each version has a constant of its own, which a compaction removes from the dictionary.
		_, err = db.PutProgram(t.Context(), "main", fmt.Sprintf(`:- dynamic edge/2.
			:- table reach/2.
			reach(n0, version(v%d)). reach(Y, V) :- reach(X, V), edge(X, Y), sub_atom(Y, 0, 1, _, n).`, step))
	case 6:
		_, err = db.Transact(t.Context(), engine.Transaction{DeleteWhere: where(fmt.Sprintf("edge(_, %s)", node()), "")})
	default:
		_, err = db.InsertFacts(t.Context(), fmt.Sprintf("edge(n0, %s). edge(%s, %s).", node(), node(), node()))
	}
	if err != nil {
		t.Fatal(err)
	}
}

func TestThePastAnswersAsItDidThen(t *testing.T) {
	t.Parallel()
	goals := []string{"reach(X, V)", "aggregate_all(count, edge(_, _), N), findall(_X, edge(_X, m3), _L), msort(_L, S)"}
	for seed := range uint64(sized(2, 1)) {
		random, dir := rand.New(rand.NewPCG(seed, 17)), t.TempDir()
		then := map[uint64][]string{}
		for round := range 3 {
			db, err := engine.Open(dir, engine.Options{})
			if err != nil {
				t.Fatal(err)
			}
			storeProgram(t, db, "main", ":- dynamic edge/2, reach/2.")
			for step := range 12 {
				randomWrite(t, db, random, 100*round+step)
				revision := resultOf(t, db, engine.Query{Goal: "true"}).Revision
				then[revision] = []string{rowsOf(t, db, engine.Query{Goal: goals[0]}), rowsOf(t, db, engine.Query{Goal: goals[1]})}
			}
			for revision, want := range then {
				for i, goal := range goals {
					if got := rowsOf(t, db, engine.Query{Goal: goal, AsOf: &engine.Moment{Revision: revision}}); got != want[i] {
						t.Fatalf("seed %d: as of revision %d, %s gives %s and gave %s", seed, revision, goal, got, want[i])
					}
				}
			}
			closeOrFail(t, db)
			if round == int(seed) {
				if _, _, err := storage.Compact(t.Context(), dir); err != nil {
					t.Fatal(err)
				}
			}
		}
	}
}

func TestHistoryOfAFewWrites(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, ":- table may/1.\nmay(U) :- grant(U), \\+ ban(U).\n:- dynamic ban/1.")
	transact(t, db, engine.Transaction{InsertSource: "grant(ana). grant(bo).", Note: "first"})
	transact(t, db, engine.Transaction{InsertSource: "ban(bo). grant(ana).", Delete: map[string][][]any{"grant": {{"bo"}, {"cy"}}}})
	transact(t, db, engine.Transaction{Drop: []string{"ban/1"}})
	var changes []engine.Change
	var times []time.Time
	for change, err := range db.Changes(t.Context(), engine.Moment{}) {
		if err != nil {
			t.Fatal(err)
		}
		times = append(times, change.Time)
		change.Time = time.Time{}
		changes = append(changes, change)
	}
	type rows = map[string][][]any
	want := []engine.Change{
		{Revision: 1, Inserted: rows{}, Deleted: rows{}, Programs: []string{"main"}},
		{Revision: 2, Note: "first", Inserted: rows{"grant": {{"ana"}, {"bo"}}}, Deleted: rows{}},
		{Revision: 3, Inserted: rows{"ban": {{"bo"}}}, Deleted: rows{"grant": {{"bo"}}}},
		{Revision: 4, Inserted: rows{}, Deleted: rows{"ban": {{"bo"}}}, Dropped: []string{"ban/1"}},
	}
	if !reflect.DeepEqual(changes, want) {
		t.Fatalf("got %+v", changes)
	}

	tuesday := &engine.Moment{Time: times[2].Add(-time.Microsecond)}
	expectTruth(t, db, "may(ana)", engine.True)
	if got := rowsOf(t, db, engine.Query{Goal: "may(ana), may(U)", AsOf: tuesday}); got != "ana;bo" {
		t.Errorf("before the ban: %s", got)
	}
	if stats := expectTruth(t, db, "may(ana)", engine.True).Stats; stats.TablesCreated > 0 {
		t.Errorf("the past has disturbed the cache: %+v", stats)
	}
	hidden := engine.Query{Goal: "may(U)", AsOf: tuesday, AssumeDeleted: rows{"grant": {{"ana"}}, "none": {{1}}}, Assume: rows{"grant": {{"cy"}}}}
	if got := rowsOf(t, db, hidden); got != "bo;cy" {
		t.Errorf("with assumptions: %s", got)
	}
	clock := engine.Query{Goal: "get_time(_T), round(_T * 1000000) =:= Micros", AsOf: &engine.Moment{Revision: 2}, Bindings: map[string]any{"Micros": times[1].UnixMicro()}}
	if resultOf(t, db, clock).Truth != engine.True {
		t.Error("the clock of a past revision is not at its time")
	}
	explanation, err := db.Explain(t.Context(), engine.Query{Goal: "may(bo)", AsOf: tuesday}, engine.ExplainOptions{})
	if err != nil || explanation.Truth != engine.True || explanation.Revision != 2 {
		t.Errorf("got %+v, %v", explanation, err)
	}
	var exported bytes.Buffer
	if err := db.ExportAsOf(t.Context(), &exported, "ban", 1, "prolog", &engine.Moment{Revision: 3}); err != nil || exported.String() != "ban(bo).\n" {
		t.Errorf("got %q, %v", &exported, err)
	}

	if oldest, err := db.Forget(t.Context(), engine.Moment{Revision: 3}); oldest != 3 || err != nil {
		t.Errorf("got %d, %v", oldest, err)
	}
	_, err = db.Query(t.Context(), engine.Query{Goal: "may(U)", AsOf: tuesday})
	expectMessage(t, err, "gone", "starts at revision 3")
}
