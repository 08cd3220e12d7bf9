package rows_test

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/value"
)

// A source returns word i of a sequence. Together, the sources drive the sets through
// every change of representation.
type source func(r *rand.Rand, i int64) value.Word

var sources = map[string]source{
	"few":         func(r *rand.Rand, _ int64) value.Word { return value.Int(r.Int64N(5)) },
	"around zero": func(r *rand.Rand, _ int64) value.Word { return value.Int(r.Int64N(400) - 200) },
	"rising":      func(_ *rand.Rand, i int64) value.Word { return value.Int(i / 2) },
	"falling":     func(_ *rand.Rand, i int64) value.Word { return value.Int(-7 * (i / 2)) },
	"outwards":    func(_ *rand.Rand, i int64) value.Word { return value.Int(i * i / 64 * (i%2*2 - 1)) },
	"filling in":  func(r *rand.Rand, _ int64) value.Word { return value.Int(r.Int64N(20_000)) },
	"sparse":      func(r *rand.Rand, _ int64) value.Word { return value.Int(r.Int64N(3000) << 40) },
	"least":       func(r *rand.Rand, _ int64) value.Word { return value.Int(value.MinInt + r.Int64N(100)) },
	"wrapping": func(r *rand.Rand, i int64) value.Word {
		if i > 200 && r.IntN(2) == 0 {
			return value.Int(value.MinInt + r.Int64N(20))
		}
		return value.Int(value.MaxInt - r.Int64N(100))
	},
	"another tag late": func(r *rand.Rand, i int64) value.Word {
		if i > 500 && r.IntN(50) == 0 {
			return value.Make(value.TagAtom, r.IntN(300))
		}
		return value.Int(r.Int64N(300))
	},
	"floats": func(r *rand.Rand, _ int64) value.Word {
		return value.NewPool(value.NoDictionary{}).Float(float64(r.IntN(300)-150) / 4)
	},
}

const rowsPerCase = 6000 // more than a page

func eachSource(t *testing.T, widths []int, test func(t *testing.T, r *rand.Rand, width int, next func() []value.Word)) {
	for _, name := range slices.Sorted(maps.Keys(sources)) {
		for _, width := range widths {
			t.Run(fmt.Sprint(name, " ", width), func(t *testing.T) {
				r := rand.New(rand.NewPCG(1, uint64(width)))
				i := int64(0)
				test(t, r, width, func() []value.Word {
					row := make([]value.Word, width)
					for column := range row {
						row[column] = value.Int(r.Int64N(3))
					}
					i++
					if width > 0 {
						row[width-1] = sources[name](r, i)
					}
					return row
				})
			})
		}
	}
}

// numbering is a map-based model of how a Set or a Distinct must number rows.
type numbering struct {
	numbers map[[3]value.Word]int
	rows    [][]value.Word
}

func (n *numbering) add(row []value.Word) (i int, added bool) {
	var key [3]value.Word
	copy(key[:], row)
	i, known := n.numbers[key]
	if !known {
		if n.numbers == nil {
			n.numbers = map[[3]value.Word]int{}
		}
		i = len(n.rows)
		n.numbers[key] = i
		n.rows = append(n.rows, slices.Clone(row))
	}
	return i, !known
}

func (n *numbering) requireLog(t *testing.T, log *rows.Log) {
	t.Helper()
	var flat []value.Word
	for i := 0; i < log.Len(); {
		page, count := log.From(i)
		flat = append(flat, page...)
		i += count
	}
	if log.Len() != len(n.rows) || !slices.Equal(flat, slices.Concat(n.rows...)) {
		t.Fatalf("the log has %d rows, which are not the %d wanted", log.Len(), len(n.rows))
	}
	for i, want := range n.rows {
		if !slices.Equal(log.Row(i), want) {
			t.Fatalf("row %d is %v, want %v", i, log.Row(i), want)
		}
	}
}

func TestSetNumbersRowsLikeAMap(t *testing.T) {
	eachSource(t, []int{0, 1, 3}, func(t *testing.T, _ *rand.Rand, width int, next func() []value.Word) {
		set := rows.NewSet(width)
		var want numbering
		for range rowsPerCase {
			row := next()
			found := set.Find(row)
			i, added := set.Add(row)
			wantI, wantAdded := want.add(row)
			findAgrees := added && found < 0 || !added && found == i
			if i != wantI || added != wantAdded || !findAgrees {
				t.Fatalf("%v: Find gave %d and Add %d, %t; want %d, %t", row, found, i, added, wantI, wantAdded)
			}
		}
		want.requireLog(t, &set.Log)
	})
}

func TestDistinctDropsDuplicatesLikeAMap(t *testing.T) {
	eachSource(t, []int{1, 2, 3}, func(t *testing.T, r *rand.Rand, width int, next func() []value.Word) {
		for varying := rows.Columns(1); varying < 1<<width; varying++ {
			distinct := rows.NewDistinct(width, varying)
			var want numbering
			distinct.StartIn(make([]value.Word, 5))
			for range rowsPerCase / 8 {
				row := next()
				if _, added := want.add(row); distinct.Add(row) != added {
					t.Fatalf("varying %b: Add of %v did not report %t", varying, row, added)
				}
				var words []value.Word
				padding := r.IntN(2)
				for range r.IntN(16) {
					run := varying.Project(nil, next())
					varying.Scatter(row, run)
					want.add(row)
					words = append(append(words, run...), make([]value.Word, padding)...)
				}
				distinct.AddEach(row, words, varying.Len()+padding)
			}
			if payload := 8 * width * distinct.Len(); distinct.Bytes() < payload || distinct.Bytes() > 40*payload+4096 {
				t.Errorf("varying %b: %d bytes of rows are said to take %d", varying, payload, distinct.Bytes())
			}
			distinct.Seal()
			want.requireLog(t, &distinct.Log)
		}
	})
}

func TestIndexKeepsOrderAndDuplicates(t *testing.T) {
	eachSource(t, []int{2}, func(t *testing.T, _ *rand.Rand, width int, next func() []value.Word) {
		var flat []value.Word
		want := map[value.Word][]value.Word{value.Make(value.TagBoxed, 5): nil}
		for range rowsPerCase {
			row := next()
			flat = append(flat, row...)
			want[row[1]] = append(want[row[1]], row...)
		}
		index := rows.NewIndex(flat, width, rows.Last(width))
		for key, group := range want {
			if got := index.Rows([]value.Word{key}); !slices.Equal(got, group) {
				t.Fatalf("the rows of %v are %v, want %v", key, got, group)
			}
		}
	})
}

func TestColumnsEndAt64(t *testing.T) {
	if c := rows.Columns(0).With(63).With(64).With(200); c != rows.Last(100) || c.Has(64) || c.Len() != 1 {
		t.Errorf("got the columns %b, want only column 63", c)
	}
}

// benchmarkWords runs on 65,536 words of which a quarter are distinct.
func benchmarkWords(b *testing.B, run func(words []value.Word)) {
	for _, spacing := range []int64{1, 1_000_003} {
		b.Run(fmt.Sprint("spacing ", spacing), func(b *testing.B) {
			r := rand.New(rand.NewPCG(0, 0))
			words := make([]value.Word, 1<<16)
			for i := range words {
				words[i] = value.Int(spacing * r.Int64N(1<<14))
			}
			for b.Loop() {
				run(words)
			}
		})
	}
}

func BenchmarkSetAdd(b *testing.B) {
	benchmarkWords(b, func(words []value.Word) {
		set := rows.NewSet(1)
		for i := range words {
			set.Add(words[i : i+1])
		}
	})
}

func BenchmarkDistinctAdd(b *testing.B) {
	benchmarkWords(b, func(words []value.Word) {
		distinct := rows.NewDistinct(2, rows.Last(2))
		row := []value.Word{value.Nil, value.Nil}
		for _, row[1] = range words {
			distinct.Add(row)
		}
	})
}

func BenchmarkDistinctAddEach(b *testing.B) {
	benchmarkWords(b, func(words []value.Word) {
		distinct := rows.NewDistinct(2, rows.Last(2))
		distinct.AddEach([]value.Word{value.Nil, value.Nil}, words, 1)
	})
}
