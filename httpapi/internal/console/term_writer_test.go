package console_test

import (
	"bufio"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/jsonterm"
	"github.com/ddbd/ddbd/internal/syntax"
)

var names = append(strings.Fields(`a fooBar Abc _x 007 1.5 [] {} ! ; , | . .. /* ( it's \ " é É 名 ǅ a_1 x😀 😀 € ´ + a-b $VAR
	:- --> ?- table untabled dynamic discontiguous -> *-> \+ tnot #<==> #==> #<== #\/ #\ #/\ = \= == \== @< @> @=< @>= =.. =@= \=@= is
	=:= =\= < > =< >= as #= #\= #< #=< #> #>= in ins : + - - - /\ \/ * / // rem mod div xor << >> ** ^`),
	"", " ", "a b", "a\nb", "\t\a\b\v\f\r", "\x00", "\x1b", "\x7f", "\u00a0", "\u202e", "\u2028", `","number":"1`)

func randomTerm(random *rand.Rand, depth int) any {
	name := names[random.IntN(len(names))]
	parts := func(n int) []any {
		items := make([]any, n)
		for i := range items {
			items[i] = randomTerm(random, depth-1)
		}
		return items
	}
	switch kind := random.IntN(5 + 4*depth); {
	case kind < 2:
		return name
	case kind == 2:
		return []any{int64(random.IntN(5) - 2), int64(math.MaxInt64), new(big.Int).Lsh(big.NewInt(-3), 80)}[random.IntN(3)]
	case kind == 3:
		return []float64{2, 0, math.Copysign(0, -1), -1.5, 1e-5, 1e15, 1e21, 5e-324, random.NormFloat64() * math.Pow10(random.IntN(50)-25)}[random.IntN(9)]
	case kind == 4:
		return apitypes.Var{Name: "_1"}
	case kind == 5:
		return parts(random.IntN(3))
	case kind == 6:
		return apitypes.Compound{Functor: "[|]", Args: []any{parts(1)[0], apitypes.Var{Name: "_2"}}}
	}
	return apitypes.Compound{Functor: name, Args: parts([]int{1, 1, 2, 2, 2, 3}[random.IntN(6)])}
}

// The console has its own Prolog term writer. This test compares its output with the server's.
func TestTermsAreWrittenAndSentAsTheServerHasThem(t *testing.T) {
	f := start(t)
	f.open("")
	random := rand.New(rand.NewPCG(1, 2))
	var sent, want []string
	for range 5000 {
		value := randomTerm(random, 3)
		var text strings.Builder
		w := bufio.NewWriter(&text)
		f.must(jsonterm.Write(w, value))
		f.must(w.Flush())
		sent = append(sent, text.String())
		want = append(want, syntax.Quoted(apitypes.Term(value)))
	}
	got := evaluate[[][2]string](f, `Promise.all([import("./console/js/prolog/term.js"), import("./console/js/prolog/write.js")])
		.then(([{parseExactly, termJSON}, {writeTerm}]) => %s.map(parseExactly).map(term => [writeTerm(term), termJSON(term)]))`, sent)
	for i, wrong := 0, 0; i < len(sent) && wrong < 10; i++ {
		if got[i][0] != want[i] || got[i][1] != sent[i] {
			t.Errorf("%s\n is written %s\n       want %s\nand sent as %s", sent[i], got[i][0], want[i], got[i][1])
			wrong++
		}
	}
}
