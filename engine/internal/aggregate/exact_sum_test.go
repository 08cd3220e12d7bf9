package aggregate

import (
	"math"
	"math/big"
	"math/rand/v2"
	"testing"

	"github.com/ddbd/ddbd/internal/term"
)

func TestSumIsRoundedOnceInAnyOrder(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		integer, count := random.Int64N(1<<60), 1+random.Int64N(3)
		exact := new(big.Rat).SetInt64(integer)
		var terms []float64
		spread := []int{4, 120, 2040}[random.IntN(3)]
		for range 1 + random.IntN(12) {
			x := math.Ldexp(random.Float64()-0.5, random.IntN(spread)-spread/2)
			terms = append(terms, x)
			if random.IntN(3) == 0 {
				terms = append(terms, -x)
			} else {
				exact.Add(exact, new(big.Rat).SetFloat64(x))
			}
		}
		want, _ := exact.Quo(exact, big.NewRat(count, 1)).Float64()
		for range 3 {
			random.Shuffle(len(terms), func(i, j int) { terms[i], terms[j] = terms[j], terms[i] })
			var sum exactSum
			for _, x := range terms {
				sum.add(x)
			}
			if got, ok := sum.quotient(term.Int(integer), count); !ok || got != want {
				t.Fatalf("(%d + the sum of %v) / %d is %v, want %v", integer, terms, count, got, want)
			}
		}
	}
}

func TestOnlyTheResultOfASumOverflows(t *testing.T) {
	var sum exactSum
	sum.add(math.MaxFloat64)
	sum.add(math.MaxFloat64)
	if got, ok := sum.quotient(term.Int(0), 1); ok {
		t.Errorf("twice the largest float is %v, want an overflow", got)
	}
	if got, ok := sum.quotient(term.Int(0), 2); !ok || got != math.MaxFloat64 {
		t.Errorf("the average of the largest float is %v", got)
	}
	sum.add(0.25)
	sum.add(-math.MaxFloat64)
	sum.add(-math.MaxFloat64)
	if got, ok := sum.quotient(term.Int(1), 1); !ok || got != 1.25 {
		t.Errorf("the sum is %v after the large terms cancel, want 1.25", got)
	}
}
