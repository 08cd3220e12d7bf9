package syntax

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/term"
)

// structure shows a term's structure without using the writer, which is under test too.
func structure(t term.Term) string {
	return term.Fold(t, func(leaf term.Term) string {
		switch leaf := leaf.(type) {
		case term.Atom:
			return "<" + string(leaf) + ">"
		case *term.Var:
			return leaf.Name
		case term.Float:
			return fmt.Sprintf("%gf", float64(leaf))
		case term.Big:
			return leaf.String() + "big"
		}
		return fmt.Sprint(leaf)
	}, func(c *term.Compound, args []string) string {
		return string(c.Name) + "(" + strings.Join(args, " ") + ")"
	})
}

func mustRead(t *testing.T, text string) Clause {
	t.Helper()
	clause, err := ReadTerm(text)
	if err != nil {
		t.Fatalf("ReadTerm(%q): %v", shorten(text), err)
	}
	return clause
}

func readAll(source string) (clauses []Clause, err error) {
	for clause, failure := range Clauses(source) {
		if failure != nil {
			return clauses, failure
		}
		clauses = append(clauses, clause)
	}
	return clauses, nil
}

type reading struct{ text, structure string }

func checkReadings(t *testing.T, cases []reading) {
	t.Helper()
	for _, c := range cases {
		clause, err := ReadTerm(c.text)
		if err != nil {
			t.Errorf("%s: %v", c.text, err)
		} else if got := structure(clause.Term); got != c.structure {
			t.Errorf("%s reads as %s, want %s", c.text, got, c.structure)
		}
	}
}

func TestNames(t *testing.T) {
	checkReadings(t, []reading{
		{"aB_9", "<aB_9>"},
		{"f(Éa, ǅa, _x, éa, 東京, हिन्दी, e\u0301)", "f(Éa ǅa _x <éa> <東京> <हिन्दी> <e\u0301>)"},
		{"می\u200cروم", "<می\u200cروم>"},
		{`f(!, ;, [], [ ], {}, =.., €)`, "f(<!> <;> <[]> <[]> <{}> <=..> <€>)"},
		{`f('', 'a b', "a b", 'it''s', "a""b", 'a"b', "'")`, `f(<> <a b> <a b> <it's> <a"b> <a"b> <'>)`},
		{`"a b"(1)`, "a b(1)"},
		{`'\a\b\f\n\r\t\v\e\s\0\\\\'\"\` + "`'", "<\a\b\f\n\r\t\v\x1b \x00\\'\"`>"},
		{`'\x41\\101\\x41g\u00e9\U0001F600'`, "<AAAgé😀>"},
		{"'a\\\nb\\\r\nc\\c \n d'", "<abcd>"},
		{"f(`aé`, ``)", "f([|](97 [|](233 <[]>)) <[]>)"},
		{"\ufeff/* a */ f( % b\r a\u00a0) /**/ .% c", "f(<a>)"},
		{"'% /* .'", "<% /* .>"},
	})
}

func TestNumbers(t *testing.T) {
	checkReadings(t, []reading{
		{"f(0, 007, 1_000_000, 0xfF, 0o17, 0b1_01, 36'Zz, 2'10)", "f(0 7 1000000 255 15 5 1295 2)"},
		{`f(0'a, 0' , 0''', 0'', 0'\n, 0'\\, 0'é, 0'%, 0'\x41\, 0'.)`, "f(97 32 39 39 10 92 233 37 65 46)"},
		{"f(1.5, 1e10, 1.0e-3, 2E+2, 1_0.5, -0.0, 1e-999)", "f(1.5f 1e+10f 0.001f 200f 10.5f -0f 0f)"},
		{"f(9223372036854775807, 9223372036854775808)", "f(9223372036854775807 9223372036854775808big)"},
		{"f(-9223372036854775808, -9223372036854775809)", "f(-9223372036854775808 -9223372036854775809big)"},
		{"0x1_0000_0000_0000_0000", "18446744073709551616big"},
		{"1" + strings.Repeat("0123456789", 900), "1" + strings.Repeat("0123456789", 900) + "big"},
		{"f(-1, - 1, -(1), -(-1), +1, '-'1, -0'a)", "f(-1 -(1) -(1) -(-1) +(1) -(1) -97)"},
		{"f(a-1, a - -1, a -1, -2^2, - 2^2)", "f(-(<a> 1) -(<a> -1) -(<a> 1) ^(-2 2) -(^(2 2)))"},
		{"f(1..3, -3.. -1, 1.0..2)", "f(..(1 3) ..(-3 -1) ..(1f 2))"},
		{"1.", "1"},
	})
}

func TestStructure(t *testing.T) {
	checkReadings(t, []reading{
		{"[a, b|T]", "[|](<a> [|](<b> T))"},
		{"{a, b}", "{}(,(<a> <b>))"},
		{"f({}(a), [](a))", "f({}(<a>) [](<a>))"},
		{"a | b ; c", ";(<a> ;(<b> <c>))"},
		{"1-2-3^4^5", "-(-(1 2) ^(3 ^(4 5)))"},
		{`\+ (a, b), \+(a, b)`, `,(\+(,(<a> <b>)) \+(<a> <b>))`},
		{"a-(b, c)", "-(<a> ,(<b> <c>))"},
		{"a '=' b", "=(<a> <b>)"},
		{"f(a :- b, c -> d ; e, x | y)", "f(:-(<a> <b>) ;(->(<c> <d>) <e>) ;(<x> <y>))"},
		{"[a ; b | c]", "[|](;(<a> <b>) <c>)"},
		{":- table p/1, q(_, min) as shared", ":-(table(,(/(<p> 1) as(q(_ <min>) <shared>))))"},
		{`X in 1..3 \/ 5 #<==> #\ B`, `#<==>(in(X \/(..(1 3) 5)) #\(B))`},
		{"tnot p, q", ",(tnot(<p>) <q>)"},
	})
}

func TestOperatorNamesAsData(t *testing.T) {
	checkReadings(t, []reading{
		{"R = in", "=(R <in>)"},
		{"[+, -|S]", "[|](<+> [|](<-> S))"},
		{"f(table, :-, dynamic(a))", "f(<table> <:-> dynamic(<a>))"},
		{"X = table, Y = -", ",(=(X <table>) =(Y <->))"},
		{"X = table ; X = tnot -> a", ";(=(X <table>) ->(=(X <tnot>) <a>))"},
		{"table :- in, as", ":-(<table> ,(<in> <as>))"},
		{"f(table/2, table-4, table - a, table-(a), table=in)", "f(/(<table> 2) -(<table> 4) -(<table> <a>) -(<table> <a>) =(<table> <in>))"},
		{"X = table-4", "=(X -(<table> 4))"},
		{"table in in", "in(<table> <in>)"},
		{"dynamic in/2, table/1, as/0", "dynamic(,(/(<in> 2) ,(/(<table> 1) /(<as> 0))))"},
		{"table table/1", "table(/(<table> 1))"},
		{"table in(_, min)", "table(in(_ <min>))"},
		{`\+ in, \+ in = X, \+ table, \+ =(a, b)`, `,(\+(<in>) ,(\+(=(<in> X)) ,(\+(<table>) \+(=(<a> <b>)))))`},
		{"f(- = -, - - a, - -)", "f(=(<-> <->) -(-(<a>)) -(<->))"},
		{`f("-" - 1, '-' - 1, - 'in')`, "f(-(<-> 1) -(<-> 1) -(<in>))"},
	})
}

func TestVariables(t *testing.T) {
	clauses, err := readAll("p(B, _, A, _C, _, B, D) :- q(D, _E, _E). r(B).")
	if err != nil {
		t.Fatal(err)
	}
	names := func(vars []*term.Var) (joined string) {
		for _, v := range vars {
			joined += v.Name + " "
		}
		return joined
	}
	first, second := clauses[0], clauses[1]
	if got := names(first.Vars); got != "B A _C D _E " {
		t.Errorf("Vars = %s", got)
	}
	if got := names(first.Singletons); got != "A " {
		t.Errorf("Singletons = %s", got)
	}
	if got := names(term.Vars(first.Term)); got != "B _ A _C _ D _E " {
		t.Errorf("distinct variables = %s", got)
	}
	if second.Vars[0] == first.Vars[0] || names(second.Singletons) != "B " {
		t.Error("B is shared between clauses")
	}
}

func TestPositions(t *testing.T) {
	for _, lineEnd := range []string{"\n", "\r\n", "\r"} {
		clause := mustRead(t, strings.ReplaceAll("\ufeff é('東', X) :-\n% note\n\t(a) = [Y, X],\n/*\n*/ \\+ {Z}.", "\n", lineEnd))
		var got []string
		term.Walk(clause.Term, func(t term.Term) bool {
			switch t := t.(type) {
			case *term.Compound:
				got = append(got, fmt.Sprint(t.Name, t.Pos))
			case *term.Var:
				got = append(got, fmt.Sprint(term.Atom(t.Name), t.Pos))
			}
			return true
		})
		want := []string{
			":-{1 2}", "é{1 2}", "X{1 9}", ",{3 2}", "={3 2}", "[|]{3 8}", "Y{3 9}", "[|]{3 12}", "X{1 9}",
			`\+{5 4}`, "{}{5 7}", "Z{5 8}",
		}
		if !slices.Equal(got, want) || clause.Pos != (term.Pos{Line: 1, Column: 2}) {
			t.Errorf("with line end %q: clause at %v, subterms at %v", lineEnd, clause.Pos, got)
		}
	}
}

func TestOperatorDirectives(t *testing.T) {
	const likes = "ana likes bo."
	for _, c := range []reading{
		{":- op(700, xfx, likes). " + likes + " :- dynamic a/1.", "likes(<ana> <bo>) :-(dynamic(/(<a> 1)))"},
		{":- op(200, xfy, [→, 'a b']). 1 → 2 'a b' 3.", "→(1 a b(2 3))"},
		{":- op(100, yf, !). :- op(100, xf, kg). 3 ! ! + 2 kg. - kg.", "+(!(!(3)) kg(2)) kg(<->)"},
		{":- op(900, fy, not). not - p.", "not(-(<p>))"},
		{":- op(200, xfy, -). 1-2-3. - a.", "-(1 -(2 3)) -(<a>)"},
		{":- op(1, fx, []). op(1, fx, a).", "op(1 <fx> <a>)"},
		{":- op(0, xfx, in). :- op(9, xf, in). 2 in.", "in(2)"},
		{":- op(1105, xfy, '|'). a | b.", "|(<a> <b>)"},
		{"% nothing\n", ""},
	} {
		clauses, err := readAll(c.text)
		var shapes []string
		for _, clause := range clauses {
			shapes = append(shapes, structure(clause.Term))
		}
		if got := strings.Join(shapes, " "); err != nil || got != c.structure {
			t.Errorf("%s reads as %s (error %v), want %s", c.text, got, err, c.structure)
		}
	}
	if _, err := readAll(likes); err == nil {
		t.Error("an operator outlived its source")
	}
}

func TestClausesStop(t *testing.T) {
	var seen []bool
	for _, err := range Clauses("a. 'b.\nc. d.") {
		seen = append(seen, err == nil)
	}
	if !slices.Equal(seen, []bool{true, false}) {
		t.Errorf("successes = %v, want one clause and then one error", seen)
	}
	for _, err := range Clauses("a. 'b.") {
		if err != nil {
			t.Errorf("the first clause got the second one's error: %v", err)
		}
		break
	}
}

func TestReadNumber(t *testing.T) {
	for _, c := range []reading{{"12", "12"}, {"-12", "-12"}, {"+1.5e3", "1500f"}, {"0'a", "97"}, {"-0x10", "-16"}} {
		if n, ok := ReadNumber(c.text); !ok || structure(n) != c.structure {
			t.Errorf("ReadNumber(%q) = %v, %v, want %s", c.text, n, ok, c.structure)
		}
	}
	for _, text := range []string{"", "-", "--1", "-+1", "- 1", " 1", "1 ", "1.", ".5", "1e", "1e999", "1_", "0x", "0'", "0'\xff", "\ufeff1", "inf", "1+2"} {
		if n, ok := ReadNumber(text); ok {
			t.Errorf("ReadNumber(%q) = %v, want no number", text, n)
		}
	}
}

func BenchmarkClauses(b *testing.B) {
	const facts = 100_000
	var source strings.Builder
	for i := range facts {
		fmt.Fprintf(&source, "depends(package_%d, 'Lib %d', %d).\n", i, i%977, i*31)
	}
	b.SetBytes(int64(source.Len()))
	b.ReportAllocs()
	for b.Loop() {
		for _, err := range Clauses(source.String()) {
			if err != nil {
				b.Fatal(err)
			}
		}
	}
	b.ReportMetric(float64(b.N)*facts/b.Elapsed().Seconds(), "facts/s")
}
