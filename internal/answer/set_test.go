package answer_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/answer"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

type pair = [2]value.Word

// contents reads a Set in runs of at most limit answers.
func contents(t *testing.T, set *answer.Set, limit int) map[pair]answer.Status {
	t.Helper()
	all := map[pair]answer.Status{}
	for run := set.Run(0, limit); run.Count > 0; run = set.Run(run.First+run.Count, limit) {
		if run.Count > limit || len(run.Rows) != 2*run.Count {
			t.Fatalf("a run of at most %d has %d answers in %d words", limit, run.Count, len(run.Rows))
		}
		for row := range slices.Chunk(run.Rows, 2) {
			if _, twice := all[pair(row)]; twice {
				t.Fatalf("%v is there twice", row)
			}
			all[pair(row)] = run.Status
		}
	}
	return all
}

func TestSetKeepsTheGreatestTruthOfEachAnswer(t *testing.T) {
	for seed := range uint64(12) {
		r := rand.New(rand.NewPCG(seed, 0))
		set := answer.NewSet(2, rows.Last(2))
		want := map[pair]answer.Status{}
		values := 3 + r.Int64N(120)
		firstUndefined := r.IntN(12_000)
		for i := range 10_000 {
			row := pair{value.Int(r.Int64N(values)), value.Int(r.Int64N(values))}
			before, known := want[row]
			if i > firstUndefined && r.IntN(2) == 0 {
				number, added := set.AddUndefined(row[:])
				wasTrue := known && before == answer.True
				if added == known || (number < 0) != wasTrue || number >= 0 && pair(set.Row(number)) != row {
					t.Fatalf("seed %d: AddUndefined of %v gave %d, %t", seed, row, number, added)
				}
				if added {
					want[row] = answer.Undefined
				}
				continue
			}
			want[row] = answer.True
			if i%2 == 0 && set.AddEach(row[:], row[1:], 1) {
				continue
			}
			if added, upgraded := set.AddTrue(row[:]); added == known || upgraded != (before == answer.Undefined) {
				t.Fatalf("seed %d: AddTrue of %v gave %t, %t", seed, row, added, upgraded)
			}
		}
		for i := int(seed); seed%2 == 0 && i < set.Len(); i += 7 {
			set.SetStatus(i, answer.Dropped)
			delete(want, pair(set.Row(i)))
		}
		set.Seal()
		requireContents(t, set, want, 1+r.IntN(5000))
		requireContents(t, set.Map(func(w value.Word) value.Word { return w }), want, 1)
	}
}

func requireContents(t *testing.T, set *answer.Set, want map[pair]answer.Status, limit int) {
	t.Helper()
	got := contents(t, set, limit)
	counts := map[answer.Status]int{}
	for row, status := range want {
		counts[status]++
		if got[row] != status {
			t.Fatalf("%v has the status %d, want %d", row, got[row], status)
		}
	}
	if trues, undefineds := set.Count(0); len(got) != len(want) || trues != counts[answer.True] || undefineds != counts[answer.Undefined] {
		t.Fatalf("read %d answers and counted %d and %d, want %v", len(got), trues, undefineds, counts)
	}
}

func TestDropSubsumedAgreesWithComparingEveryPair(t *testing.T) {
	const width = 8 // allows more patterns of variables than DropSubsumed has groups
	pool := value.NewPool(value.NoDictionary{})
	covers := func(general, specific []value.Word) bool { return pool.Subsumes(general[:width], specific) }
	r := rand.New(rand.NewPCG(0, 0))
	set := answer.NewSet(width+1, rows.Last(width))
	for i := range 600 {
		row := []value.Word{width: value.Int(int64(i))}
		for column := range width {
			row[column] = value.Int(r.Int64N(3))
			if r.IntN(3) == 0 {
				row[column] = value.Make(value.TagVar, column)
			}
		}
		set.Append(row, answer.Status(i%2))
	}
	set.DropSubsumed(covers)
	for i := range set.Len() {
		want := answer.Status(i % 2)
		for general := 0; want == answer.Undefined && general < set.Len(); general += 2 {
			if covers(set.Row(general), set.Row(i)) {
				want = answer.Dropped
			}
		}
		if set.Status(i) != want {
			t.Errorf("%v has the status %d, want %d", set.Row(i), set.Status(i), want)
		}
	}
}
