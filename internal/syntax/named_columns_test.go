package syntax_test

import (
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/syntax"
)

func TestNamedCallsReadBack(t *testing.T) {
	for text, want := range map[string]string{
		`e{name:N,Pay: -1,debt:-2}`:           `e{name: N, 'Pay': -1, debt: -2}`,
		`\+e{}`:                               `\+e{}`,
		`"My Table"{"Unit Price": P, 2020:1}`: `'My Table'{'Unit Price': P, '2020': 1}`,
		`"table"{in: a:b, table: (x > 1)}`:    `"table"{in: a:b, table: (x>1)}`,
		`e{a:table,b:[1,2],c: -}`:             `e{a: (table), b: [1,2], c: (-)}`,
		`X^e{a: X}`:                           `X^e{a: X}`,
	} {
		for _, source := range []string{text, want} {
			read, err := syntax.ReadGoal(source)
			if err != nil || !read.HasNamedCall || syntax.Quoted(read.Term) != want {
				t.Errorf("%s reads as %+v, %v; want %s", source, read, err, want)
			}
		}
	}
}

// A brace directly after an operator starts its operand.
func TestBracesAfterOperators(t *testing.T) {
	for text, want := range map[string]string{
		`-{a: b}`: `-({}(:(a,b)))`, `\+{a}`: `\+({}(a))`, `table{a: b}`: `table({}(:(a,b)))`,
		`'dynamic'{a}`: `dynamic({}(a))`, `x in{a: b}`: `in(x,{}(:(a,b)))`, `x={a}`: `=(x,{}(a))`,
	} {
		read, err := syntax.ReadGoal(text)
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		if got, _ := (syntax.Style{IgnoreOps: true}).Append(nil, read.Term); string(got) != want || read.HasNamedCall {
			t.Errorf("%s reads as %s, want %s", text, got, want)
		}
	}
}

func TestMistakesInNamedCalls(t *testing.T) {
	for text, want := range map[string]string{
		`e{a: 1, a: 2}`: "named twice", `e{a = 1}`: "name: Value", `e{a}`: "name: Value", `e{a b: 1}`: "with _ for",
		`e{a: X > 1}`: "not a condition", `e{a: > 1}`: "not a condition", `e{a: 1,}`: "name of a column",
		`e {a: 1}`: "space before", `E{a: 1}`: "in quotes", `e{a: 1`: "unclosed `{`", `e{a: }`: "expected a term",
	} {
		if _, err := syntax.ReadGoal(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", text, err, want)
		}
	}
	if _, err := syntax.ReadTerm(`f(e{a: 1})`); err == nil || !strings.Contains(err.Error(), "only a goal") {
		t.Errorf("a value with named columns: %v", err)
	}
}
