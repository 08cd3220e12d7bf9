package syntax

import (
	"math/big"
	"runtime/debug"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/term"
)

func TestQuotedKeepsItsOwnForm(t *testing.T) {
	for _, text := range []string{
		`f(a,'A','a b','',[],{},!,;,',','|','.',..,'/*',é,'É','1a')`,
		`'it\'s\\\n\t\x0\\x7f\\xa0\"'`,
		`f(1.0,-0.0,0.1,0.0001,1.0e-5,100000000000000.0,1.0e15,1.0e22,1.5e300,5.0e-324)`,
		`[1,-2,123456789012345678901234567890|T]`,
		`a:-b,c;d->e`,
		`f((a:-b),(a,b),[(a;b)|(c,d)],{a,b})`,
		`f(1-2-3,1-(2-3),(1^2)^3,1*(2+3),a mod b,(a,b) is c)`,
		`f(-a,- -a,-(1),- -1,-1^2,- 1^2,(-a)^2,1- -1,-(a+b),- (a,b))`,
		`f(\+a,\+a=b,\+ (a,b),a=(\+b),\+ \+a)`,
		`f(-,[+|-],(-)-(-),- (-),(table)/2,','/2)`,
		`f(table(orders),tnot(p(a)),dynamic(a/1))`,
		`f(X in 1..3,-3.. -1,(a#==>b)#<==c,a#==>b#<==c)`,
		`f('|'(a,b),'[|]'(a),{}(a,b),[](a),-(a,b,c),'$VAR'(1))`,
	} {
		if got := Quoted(mustRead(t, text).Term); got != text {
			t.Errorf("%s is written as %s", text, got)
		}
	}
}

func TestStyles(t *testing.T) {
	for _, c := range []struct {
		style      Style
		text, want string
	}{
		{Style{}, `f('A b', "it's", 'x'-'Y')`, "f(A b,it's,x-Y)"},
		{Style{Quoted: true, IgnoreOps: true}, "[-a, 1+2, (a, b), {c}]", "[-(a),+(1,2),','(a,b),{}(c)]"},
		{Style{NumberVars: true}, "f('$VAR'(0), '$VAR'(27), '$VAR'(-1), '$VAR'(a))", "f(A,B1,$VAR(-1),$VAR(a))"},
		{Style{Priority: 999}, "a, b", "(a,b)"},
		{Style{Priority: 999}, "=", "="},
		{Style{Priority: 699}, "=", "(=)"},
		{Style{Priority: 699}, "a = b", "(a=b)"},
	} {
		out, complete := c.style.Append([]byte("+"), mustRead(t, c.text).Term)
		if string(out) != "+"+c.want || !complete {
			t.Errorf("%+v appends %s as %s, complete %v; want %s", c.style, c.text, out[1:], complete, c.want)
		}
	}
	if got := Unquoted(mustRead(t, "['A b', '$VAR'(1)]").Term); got != "[A b,B]" {
		t.Errorf("without quotes, got %s", got)
	}
}

func TestDistinctVariablesGetDistinctNames(t *testing.T) {
	var vars []term.Term
	for _, name := range []string{"X", "X", "", "_G1", "_G4", "lower", "_", "_"} {
		vars = append(vars, &term.Var{Name: name})
	}
	const once = "X,_G1,_G2,_G3,_G4,_G5,_,_"
	if got := Quoted(term.List(append(vars, vars...)...)); got != "["+once+","+once+"]" {
		t.Errorf("got %s", got)
	}
}

func TestMaxBytesCutsBetweenCharacters(t *testing.T) {
	const whole = "f('東京東京 é',[12345,X],a- -1)"
	subject := mustRead(t, whole).Term
	for limit := 1; limit <= len(whole)+1; limit++ {
		want := strings.ToValidUTF8(whole[:min(limit, len(whole))], "")
		out, complete := Style{Quoted: true, MaxBytes: limit}.Append([]byte("kept "), subject)
		if string(out) != "kept "+want || complete != (want == whole) {
			t.Errorf("limit %d gives %q, complete %v", limit, out, complete)
		}
	}
}

func TestBriefOfHugeTerms(t *testing.T) {
	var shared term.Term = term.Atom("a")
	for range 200 {
		shared = term.New("f", shared, shared)
	}
	for _, c := range []struct {
		subject term.Term
		want    string
	}{
		{term.Atom("a b"), "'a b'"},
		{shared, strings.Repeat("f(", 100) + "..."},
		{term.Atom(strings.Repeat("é", 1<<20)), strings.Repeat("é", 100) + "..."},
		{term.Integer(new(big.Int).Exp(big.NewInt(10), big.NewInt(500), nil)), "1" + strings.Repeat("0", 199) + "..."},
		{term.New("f", term.Integer(new(big.Int).Lsh(big.NewInt(1), 1<<27))), "f(..."},
	} {
		if got := Brief(c.subject); got != c.want {
			t.Errorf("got %s, want %s", got, c.want)
		}
	}
}

func TestWriterDoesNotRecurse(t *testing.T) {
	defer debug.SetMaxStack(debug.SetMaxStack(1 << 20))
	const depth = 100_000
	a := term.Atom("a")
	for _, c := range []struct {
		wrap          func(term.Term) term.Term
		before, after string
	}{
		{func(t term.Term) term.Term { return term.New("f", t, a) }, "f(", ",a)"},
		{func(t term.Term) term.Term { return term.New("+", t, a) }, "", "+a"},
		{func(t term.Term) term.Term { return term.New("^", a, t) }, "a^", ""},
		{func(t term.Term) term.Term { return term.New("-", term.New("{}", t)) }, "- {", "}"},
		{func(t term.Term) term.Term { return term.List(t) }, "[", "]"},
	} {
		var deep term.Term = a
		for range depth {
			deep = c.wrap(deep)
		}
		if Quoted(deep) != strings.Repeat(c.before, depth)+"a"+strings.Repeat(c.after, depth) {
			t.Errorf("wrong text for nested %sa%s", c.before, c.after)
		}
	}
}
