package syntax

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// mistake is a malformed text, the line:column of its error, and a part of the message.
type mistake struct{ text, at, says string }

func (m mistake) check(t *testing.T, code string, err error) {
	t.Helper()
	var got *fault.Error
	if !errors.As(err, &got) {
		t.Errorf("%q: error = %v, want one that says %q", shorten(m.text), err, m.says)
		return
	}
	if got.Code != code || fmt.Sprintf("%d:%d", got.Line, got.Column) != m.at || !strings.Contains(got.Message, m.says) {
		t.Errorf("%q: got %s %q, want %s at %s that says %q", shorten(m.text), got.Code, got.Message, code, m.at, m.says)
	}
}

func checkMistakes(t *testing.T, code string, mistakes []mistake) {
	t.Helper()
	for _, m := range mistakes {
		_, err := readAll(m.text)
		m.check(t, code, err)
	}
}

func TestTokenErrors(t *testing.T) {
	checkMistakes(t, fault.Syntax, []mistake{
		{"a.\np('é, b).\nq('c').", "2:3", "unclosed quote; close it with '"},
		{`p("a\`, "1:3", `close it with "`},
		{"a. /* b.\n c. *", "1:4", "unclosed comment"},
		{"/*/", "1:1", "unclosed comment"},
		{"a.\r\né('\uFFFD\xe9').", "2:5", "invalid UTF-8 (byte 0xE9)"},
		{"\xff\xfea\x00", "1:1", "UTF-16"},
		{"p(‘a’).", "1:3", "typographic quote"},
		{"p(“a”).", "1:3", "typographic quote"},
		{"p(a–b).", "1:4", "U+2013"},
		{"p(\u200ba).", "1:3", "invisible character U+200B"},
		{"p(\x00).", "1:3", "invisible character U+0000"},
		{`p('C:\docs').`, "1:6", `unknown escape \d; write a backslash itself as \\`},
		{`p('\xg').`, "1:4", `unknown escape \x`},
		{`p('C:\Users').`, "1:6", `\U needs 8 hexadecimal digits`},
		{`p('\ud800').`, "1:4", "names no Unicode character"},
		{`p('\x110000\').`, "1:4", "names no Unicode character"},
		{"p(1.0e309).", "1:3", "too large for a float"},
		{"p(0'\n).", "1:3", "needs a character"},
		{"p(3rd).", "1:3", "malformed number `3rd`"},
		{"p(1.0Inf).", "1:3", "malformed number"},
		{"p(0xg).", "1:3", "malformed number"},
	})
}

func TestGrammarErrors(t *testing.T) {
	checkMistakes(t, fault.Syntax, []mistake{
		{"a.\nb(1)  % c\n", "2:5", "missing full stop"},
		{"p(1)\n\np(2).", "1:5", "missing full stop or comma before `p` on line 3"},
		{"p :- a\n:- b.", "1:7", "missing full stop"},
		{"p :- a, b :- c.", "1:11", "missing its full stop"},
		{"p :- X = +.", "1:10", "put a space before the full stop"},
		{"p(1).p(2).", "1:5", "a full stop needs a space"},
		{"a.\nbad(X :- good(X).", "2:4", "unclosed `(`; add `)` before the full stop at line 2, column 17"},
		{"p([a, b).", "1:3", "unclosed `[`"},
		{"{a", "1:1", "unclosed `{`"},
		{"p(", "1:2", "unclosed `(`"},
		{"p(a)).", "1:5", "unmatched `)`"},
		{"p().", "1:2", "empty parentheses"},
		{"p(a,).", "1:5", "remove the comma"},
		{"p :- a, .", "1:9", "remove the comma"},
		{"p :- .", "1:6", "expected a term between `:-` and the full stop"},
		{"a. .", "1:4", "unexpected full stop"},
		{"p([a|b, c]).", "1:7", "after the tail of a list"},
		{"p(New York).", "1:7", "expected a comma, an operator or `)` before `York`"},
		{"p (a).", "1:3", "space before the opening parenthesis"},
		{"p(q (a)).", "1:5", "space before the opening parenthesis"},
		{"Parent(a, b).", "1:1", "the variable `Parent` cannot take arguments"},
		{"p :- 1 < X < 3.", "1:12", "operator priority clash"},
		{"p(2 ** 3 ** 4).", "1:10", "operator priority clash"},
		{`p :- X = \+ a.`, "1:10", "operator priority clash"},
		{"p :- NOT q(a).", "1:10", "`NOT` is no operator"},
		{"p :- !q(a).", "1:7", "`!` is no operator"},
		{"p :- q AND r.", "1:8", "did you mean `,`?"},
		{"p(Ann Lee).", "1:7", "text that holds a space in quotes"},
		{"Team Members(a).", "1:6", "text that holds a space in quotes"},
		{"p :- X <= 3.", "1:8", "did you mean `=<`?"},
		{"p :- X != 3.", "1:8", "did you mean `\\=`?"},
		{"p :- X=-1.", "1:7", "need a space between them"},
		{"p :- not q.", "1:10", `write \+ Goal`},
		{`a "=" b.`, "1:3", "expected an operator"},
		{"a ',' b.", "1:3", "expected an operator"},
		{":- op(0, xfx, in). p(a in b).", "1:24", "before `in`"},
	})
}

func TestReadTermWantsOneTerm(t *testing.T) {
	for _, m := range []mistake{
		{"", "1:1", "empty"},
		{" % a", "1:5", "empty"},
		{"a. b.", "1:4", "after the full stop"},
		{"a b", "1:3", "expected an operator"},
		{"a,", "1:3", "remove the comma"},
	} {
		_, err := ReadTerm(m.text)
		m.check(t, fault.Syntax, err)
	}
}

func TestOperatorDirectiveErrors(t *testing.T) {
	for code, cases := range map[string][]string{
		fault.Instantiation: {"P, xfx, a", "1, T, a", "1, xfx, N", "1, xfx, [a|_]", "1, xfx, [a, _]"},
		fault.Type:          {"high, xfx, a", "1.0, xfx, a", "1, 2, a", "1, xfx, f(a)", "1, xfx, [1]", "1, xfx, [a|b]"},
		fault.Domain:        {"1201, xfx, a", "-1, xfx, a", "1, yfy, a"},
		fault.Permission:    {"1, xfx, ','", "1000, xfy, '|'", "1100, fx, '|'", "1, fx, {}", "1, fx, [[]]", "1, xf, +"},
	} {
		for _, args := range cases {
			checkMistakes(t, code, []mistake{{"a.\n :- op(" + args + ").", "2:2", "op/3: "}})
		}
	}
}

func TestDepthLimit(t *testing.T) {
	for _, level := range []struct {
		before, after string
		depth         int
	}{
		{"f(", ")", 1}, {"[", "]", 1}, {"{", "}", 1}, {"- ", "", 1}, {"a,", "", 1}, {"", "+a", 1},
		{"a-(", ")", 1}, {"(", ")^a", 1}, {"[a,b|f(", ")]", 2}, {"[", "]+a", 2},
	} {
		nest := func(n int) string { return strings.Repeat(level.before, n) + "a" + strings.Repeat(level.after, n) }
		atLimit := term.MaxDepth / level.depth
		mustRead(t, Quoted(mustRead(t, nest(atLimit)).Term))
		for _, n := range []int{atLimit + 1, 1_000_000} {
			if _, err := ReadTerm(nest(n)); err == nil || fault.From(err).Code != fault.TooLarge {
				t.Errorf("%d levels of %sa%s: error = %v", n, level.before, level.after, err)
			}
		}
	}
	checkMistakes(t, fault.TooLarge, []mistake{{strings.Repeat("(", 1_000_000), "1:10002", "nests more than 10000 deep"}})
}

func TestWidthLimit(t *testing.T) {
	atLimit := strings.Repeat("1,", term.MaxArity-1) + "1"
	if _, args, _ := term.Callable(mustRead(t, "f("+atLimit+")").Term); len(args) != term.MaxArity {
		t.Errorf("read %d arguments", len(args))
	}
	checkMistakes(t, fault.TooLarge, []mistake{{"f(1," + atLimit + ").", "1:1", "arguments"}})
	if items, _ := term.Items(mustRead(t, "[1,"+atLimit+"]").Term); len(items) != term.MaxArity+1 {
		t.Errorf("read %d elements", len(items))
	}
}
