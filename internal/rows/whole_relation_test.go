package rows_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

func wordsOf(numbers ...int) (words []value.Word) {
	for _, n := range numbers {
		words = append(words, value.Int(int64(n)))
	}
	return words
}

func TestGrowingIndexKeepsEveryRowUnderItsKey(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	index := rows.NewGrowingIndex(3, rows.Columns(0).With(1))
	want := map[int][]value.Word{}
	for batch := range 40 {
		var flat []value.Word
		for i := range random.IntN(200) {
			key := random.IntN(1 + random.IntN(300)) // some groups are large, and most small
			flat = append(flat, wordsOf(batch, key, i)...)
			want[key] = append(want[key], wordsOf(batch, i)...)
		}
		index.Add(flat)
		for key := range 301 {
			if got := index.Rows(wordsOf(key)); !slices.Equal(got, want[key]) {
				t.Fatalf("after batch %d, key %d has %v, want %v", batch, key, got, want[key])
			}
		}
	}
}

func TestConcatHasEachRowOnceAndLeavesItsPartsAlone(t *testing.T) {
	for _, sizes := range [][]int{{}, {0, 0}, {3, 0, 5}, {1 << 12}, {1 << 13, 1 << 14}, {20_000, 1, 1 << 12, 9000}} {
		var logs []*rows.Log
		total := 0
		for _, size := range sizes {
			log := rows.NewLog(2)
			for range size {
				log.Append(wordsOf(total, -total))
				total++
			}
			logs = append(logs, &log)
		}
		all := rows.Concat(2, logs...)
		all.Append(wordsOf(total, -total))
		seen := map[int]bool{}
		for i := range all.Len() {
			n := int(all.Row(i)[0].Int())
			seen[n] = slices.Equal(all.Row(i), wordsOf(n, -n))
		}
		for n := range total + 1 {
			if !seen[n] || all.Len() != total+1 {
				t.Fatalf("logs of %v rows gave %d rows, with row %d: %t", sizes, all.Len(), n, seen[n])
			}
		}
		next := 0
		for _, log := range logs {
			for i := range log.Len() {
				if !slices.Equal(log.Row(i), wordsOf(next, -next)) {
					t.Fatalf("of logs of %v rows, row %d was changed", sizes, next)
				}
				next++
			}
		}
	}
}

func TestDistinctContainsWhatWasAdded(t *testing.T) {
	for column := range 3 {
		random := rand.New(rand.NewPCG(1, 1))
		set := rows.NewDistinct(3, rows.Columns(0).With(column))
		added := map[[3]value.Word]bool{}
		scratch := make([]value.Word, 3)
		for range 5000 {
			row := wordsOf(random.IntN(4), random.IntN(9), random.IntN(200))
			if got := set.Contains(row, scratch); got != added[[3]value.Word(row)] {
				t.Fatalf("with column %d varying and %d rows, Contains(%v) is %t", column, len(added), row, got)
			}
			added[[3]value.Word(row)] = true
			set.Add(row)
		}
	}
}

func TestEstimateDistinct(t *testing.T) {
	for name, c := range map[string]struct {
		count int
		at    func(i int) int
		want  float64
	}{
		"no words":         {0, nil, 0},
		"one value":        {100_000, func(int) int { return 7 }, 1},
		"all different":    {100_000, func(i int) int { return i }, 100_000},
		"a short period":   {102_400, func(i int) int { return i % 100 }, 100},
		"sorted runs":      {100_000, func(i int) int { return i / 2000 }, 50},
		"half are the one": {100_000, func(i int) int { return i * (i % 2) }, 4},
	} {
		got := rows.EstimateDistinct(c.count, func(i int) value.Word { return value.Int(int64(c.at(i))) })
		if got < c.want/1.5 || got > c.want*1.5 {
			t.Errorf("%s: the estimate is %.1f, want about %.0f", name, got, c.want)
		}
	}
}
