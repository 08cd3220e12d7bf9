package engine_test

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/storage"
)

func openFolder(t *testing.T, dir string) *engine.DB {
	t.Helper()
	db, err := engine.Open(dir, engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { closeOrFail(t, db) })
	return db
}

// folderHolding returns a data folder whose database file has the given content.
func folderHolding(t *testing.T, content []byte) string {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "ddbd.db"), content, 0o600); err != nil {
		t.Fatal(err)
	}
	return dir
}

func format1File(t *testing.T) []byte {
	zipped, err := os.ReadFile("../storage/testdata/format1.db.gz")
	if err != nil {
		t.Fatal(err)
	}
	file, err := gzip.NewReader(bytes.NewReader(zipped))
	if err != nil {
		t.Fatal(err)
	}
	content, err := io.ReadAll(file)
	if err != nil {
		t.Fatal(err)
	}
	return content
}

// transcript returns the revision and the sorted answers of each goal.
func transcript(t *testing.T, db *engine.DB, goals ...string) (lines []string, err error) {
	for _, goal := range goals {
		result, err := db.Query(t.Context(), engine.Query{Goal: goal})
		if err != nil {
			return nil, err
		}
		var answers []string
		for answer := range result.Answers() {
			answers = append(answers, fmt.Sprint(sourceOfAll(answer.Values), answer.Truth))
		}
		slices.Sort(answers)
		lines = append(lines, fmt.Sprint(goal, " at ", result.Revision, ": ", answers))
	}
	return lines, nil
}

// Every later version must pass this test, with the same file.
func TestFormat1OpensWhole(t *testing.T) {
	db := openFolder(t, folderHolding(t, format1File(t)))
	huge := new(big.Int).Lsh(big.NewInt(1), 200)
	var want, got []string
	for _, v := range []any{
		int64(0), int64(-7), int64(1<<60 - 1), int64(-1 << 60), int64(math.MaxInt64), int64(math.MinInt64), huge, new(big.Int).Neg(huge),
		0.0, -2.5, 1e300, 5e-324, "", "2", "żółw\x00🐢", strings.Repeat("long", 9000), []any{}, "[|]", []any{int64(1), "b"},
		engine.Compound{Functor: "[|]", Args: []any{int64(1), "tail"}},
		engine.Compound{Functor: "f", Args: []any{engine.Compound{Functor: "g", Args: []any{1e300}}, []any{}}},
	} {
		want = append(want, fmt.Sprintf("%T %[1]v", v))
	}
	result, err := db.Query(t.Context(), engine.Query{Goal: "value(X), once(quad(_, _, X, _))"})
	if err != nil {
		t.Fatal(err)
	}
	for answer := range result.Answers() {
		got = append(got, fmt.Sprintf("%T %[1]v", answer.Values[0]))
	}
	slices.Sort(want)
	if !slices.Equal(slices.Sorted(slices.Values(got)), want) {
		t.Errorf("got %.60q", got)
	}
	for goal, count := range map[string]int{"path(X, Y)": 700, "path(X, n7)": 2, "flag": 1, "none(_, _, _)": 0, "wide(A, B, C, D, E)": 200} {
		if result, err := db.Query(t.Context(), engine.Query{Goal: goal}); err != nil || result.Count != count || result.Revision != 2 {
			t.Errorf("%s: got %+v, %v", goal, result, err)
		}
	}
}

func TestDamagedFileAnswersRightOrCorrupt(t *testing.T) {
	t.Parallel()
	goals := []string{"path(X, Y)", "path(X, n7)", "value(X), \\+ quad(_, X, _, _)", "value(X)", "wide(A, n3, C, D, E)", "\\+ flag"}
	dir := folderHolding(t, format1File(t))
	db := openFolder(t, dir)
	want, err := transcript(t, db, goals...)
	var sound bytes.Buffer
	if err != nil || db.Backup(t.Context(), &sound) != nil {
		t.Fatal("the sound file does not read: ", err)
	}
	flips, noticed, random := 120, 0, rand.New(rand.NewPCG(1, 1))
	if testing.Short() {
		flips = 30
	}
	for range flips {
		file := slices.Clone(sound.Bytes())
		at := random.IntN(len(file)) &^ []int{0, 0xf00}[random.IntN(2)] // half of them near the start of a page
		file[at] ^= 1 << random.IntN(8)
		var got []string
		db, err := engine.Open(folderHolding(t, file), engine.Options{})
		if err == nil {
			got, err = transcript(t, db, goals...)
			closeOrFail(t, db)
		}
		if err != nil && codeOf(err) == "corrupt" {
			noticed++
		} else if !slices.Equal(got, want) {
			t.Errorf("with byte %d flipped: got %.200q, %v", at, got, err)
		}
	}
	if noticed == 0 {
		t.Error("no flip met data in use")
	}
}

func TestCompactedAndRestoredGiveTheSameAnswers(t *testing.T) {
	dir, restored := folderHolding(t, format1File(t)), t.TempDir()
	db := openFolder(t, dir)
	check := func(_ any, err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	check(db.InsertFacts(t.Context(), "dropped(early, g(early)). move(a, b). move(b, a). move(b, c). move(c, d). move(e, e)."))
	check(db.DropRelation(t.Context(), "dropped", 2))
	check(db.PutProgram(t.Context(), "game", `
		win(P) :- move(P, Q), tnot(win(Q)).
		label(P, only_here(early, [1.0e200, 123456789012345678901234567890])) :- win(P), P \== b.
		label(n5, nowhere_else).
		labelled(X, L) :- path(X, N), label(N, L).`))
	goals := []string{
		"win(P)", "label(P, L)", "label(P, only_here(early, _))", "labelled(X, nowhere_else)", "value(X)", "quad(A, B, C, D)",
		"wide(A, n3, C, D, E)", "value(f(g(X), Y))", "findall(_X, move(_X, _), _L), msort(_L, S), last(S, Z)",
	}
	want, err := transcript(t, db, goals...)
	var backup bytes.Buffer
	check(nil, err)
	check(nil, db.Backup(t.Context(), &backup))
	closeOrFail(t, db)
	check(storage.Restore(t.Context(), filepath.Join(folderHolding(t, backup.Bytes()), "ddbd.db"), restored, false))
	if before, after, err := storage.Compact(t.Context(), dir); err != nil || after.Entries >= before.Entries {
		t.Fatalf("compacting turned %+v into %+v: %v", before, after, err)
	}
	for _, dir := range []string{restored, dir} {
		// Each query assigns its own ids to values that the dictionary lacks. The second round
		// checks that the tables shared between queries are still right.
		db := openFolder(t, dir)
		for range 2 {
			if got, err := transcript(t, db, goals...); !slices.Equal(got, want) {
				t.Errorf("got %.200q, %v; want %.200q", got, err, want)
			}
		}
	}
}
