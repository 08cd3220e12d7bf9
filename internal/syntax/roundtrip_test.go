package syntax

import (
	"errors"
	"maps"
	"math"
	"math/big"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

var (
	operatorNames = slices.Sorted(maps.Keys(standardOperators))
	// The generator draws ambiguousNames more often, since most ambiguities involve one of them.
	ambiguousNames = []string{"-", "+", `\+`, `#\`, "^", ",", "..", "table", "in", "#==>", "#<=="}
	oddNames       = []string{
		"a", "e", "x1", "", " ", "A", "_", "0", "[]", "{}", "[|]", "!", ".", "/*", "*/", "%", "(", "'", `"`, `\`,
		"\n", "\x00", "\u00a0", "\ufeff", "\ufffd", "é", "É", "\u0301", "東", "€", "’", "😀", "$VAR", "@@",
	}
)

type generator struct {
	*rand.Rand
	vars []*term.Var
}

func (g generator) name() term.Atom {
	names := [][]string{operatorNames, ambiguousNames, oddNames}[g.IntN(3)]
	return term.Atom(names[g.IntN(len(names))])
}

func (g generator) leaf() term.Term {
	switch g.IntN(10) {
	case 0, 1, 2:
		return term.Int(g.IntN(5) - 2)
	case 3:
		return term.Integer(new(big.Int).Lsh(big.NewInt(g.Int64N(5)-2), 61+g.UintN(4)))
	case 4:
		return term.Float(math.Ldexp(g.Float64()-0.5, (g.IntN(2100)-1080)>>g.IntN(8)))
	case 5:
		return g.vars[g.IntN(len(g.vars))]
	}
	return g.name()
}

func (g generator) term(depth int) term.Term {
	if depth == 0 || g.IntN(5) == 0 {
		return g.leaf()
	}
	args := make([]term.Term, []int{1, 1, 2, 2, 2, 3}[g.IntN(6)])
	for i := range args {
		args[i] = g.term(depth - 1)
	}
	if g.IntN(12) == 0 {
		return term.List(args...)
	}
	return term.New(g.name(), args...)
}

func checkRoundTrip(t *testing.T, style Style, subject term.Term) {
	t.Helper()
	text, _ := style.Append(nil, subject)
	if got, want := structure(mustRead(t, string(text)).Term), structure(subject); got != want {
		t.Fatalf("%s is written as %s, which reads as %s", want, text, got)
	}
}

func TestRandomTermsReadBack(t *testing.T) {
	g := generator{rand.New(rand.NewPCG(1, 2)), []*term.Var{{Name: "X"}, {Name: "_y"}, {Name: "É"}}}
	for range 30_000 {
		subject := g.term(1 + g.IntN(4))
		checkRoundTrip(t, Style{Quoted: true}, subject)
		checkRoundTrip(t, Style{Quoted: true, IgnoreOps: g.IntN(2) == 0, Priority: g.IntN(maxPriority)}, subject)
	}
}

func FuzzClauses(f *testing.F) {
	for _, seed := range []string{
		":- table in/2, p(_, min) as shared.\np(X, [a, \"b\"|T]) :- \\+ q(X), ( X #> -1 *-> {T} ; `c` ).",
		`f(0'a, 0x1F, 16'f, 1_000, 1.0e-3, '\x41\\u00e9''', - 1, -(-), é). % c`,
		":- op(200, xf, [!, kg]). :- op(9, fy, 'a b'). /* c */ 'a b' 3 ! | 1..2.\r\n",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, source string) {
		clauses, err := readAll(source)
		single, singleErr := ReadTerm(source)
		if singleErr == nil {
			clauses = append(clauses, single)
		}
		for _, clause := range clauses {
			checkRoundTrip(t, Style{Quoted: true}, clause.Term)
		}
		for _, err := range []error{err, singleErr} {
			var placed *fault.Error
			if err != nil && (!errors.As(err, &placed) || placed.Line < 1 || placed.Column < 1) {
				t.Fatalf("error without a place: %v", err)
			}
		}
		if n, ok := ReadNumber(source); ok && source[0] != '+' && structure(n) != structure(mustRead(t, source).Term) {
			t.Fatalf("ReadNumber gives %v, unlike ReadTerm", n)
		}
	})
}
