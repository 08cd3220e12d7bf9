package reply

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/engine"
)

func render(t *testing.T, format Format, result engine.Result, answers ...engine.Answer) string {
	t.Helper()
	result.Count = len(answers)
	var out strings.Builder
	if err := (Reply{&result, slices.Values(answers), 1500 * time.Microsecond}).Write(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func expect(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got\n%.2000s\nwant\n%.2000s", got, want)
	}
}

func TestEveryPartOfAResult(t *testing.T) {
	result := engine.Result{
		Truth: engine.True, Vars: []string{"Y", "X"}, Truncated: true, Revision: 7,
		Output: "hi\n", Warnings: []string{"careful"}, Stats: engine.QueryStats{TablesCreated: 3, TablesReused: 1},
	}
	answers := []engine.Answer{
		{Values: []any{"日本", 2.0}, Truth: engine.True},
		{Values: []any{engine.Var{Name: "_1"}, int64(-1)}, Truth: engine.True, Constraints: []string{"dif(_1,a)"}},
		{Values: []any{"=A1", []any{"2", int64(2)}}, Truth: engine.Undefined, Delays: []string{"tnot(p)", "q"}},
	}
	summary := `"truth":"true","vars":["Y","X"],"count":3,"truncated":true,"revision":7,"output":"hi\n","warnings":["careful"]`
	stats := `"stats":{"elapsed_ms":1.500,"tables_created":3,"tables_reused":1}`
	objects := []string{
		`{"bindings":{"Y":"日本","X":2.0},"truth":"true"}`,
		`{"bindings":{"Y":{"var":"_1"},"X":-1},"truth":"true","constraints":["dif(_1,a)"]}`,
		`{"bindings":{"Y":"=A1","X":["2",2]},"truth":"undefined","delays":["tnot(p)","q"]}`,
	}
	expect(t, render(t, JSON, result, answers...), "{"+summary+`,"answers":[`+strings.Join(objects, ",")+"],"+stats+"}\n")
	expect(t, render(t, JSONLines, result, answers...), strings.Join(objects, "\n")+"\n"+`{"done":{`+summary+","+stats+"}}\n")
	expect(t, render(t, CSV, result, answers...), `Y,X,truth,constraints
日本,2.0,true,
_1,-1,true,"dif(_1,a)"
'=A1,"['2',2]",undefined,
`)
	expect(t, render(t, Prolog, result, answers...), `Y = 日本, X = 2.0.
Y = _1, X = -1, dif(_1,a).
Y = '=A1', X = ['2',2], undefined. % waits on tnot(p), q
`)
	expect(t, render(t, Table, result, answers...), `Y      X        truth      delays      constraints
-----  -------  ---------  ----------  -----------
日本   2.0      true
_1     -1       true                   dif(_1,a)
'=A1'  ['2',2]  undefined  tnot(p), q
`)
}

func TestGoalsWithoutVariables(t *testing.T) {
	no, yes := engine.Result{Truth: engine.False}, engine.Result{Truth: engine.True}
	expect(t, render(t, Table, no), "false\n")
	expect(t, render(t, Prolog, no), "false.\n")
	expect(t, render(t, CSV, no), "truth\n")
	expect(t, render(t, Table, yes, engine.Answer{Truth: engine.True}), "true\n")
	expect(t, render(t, Prolog, yes, engine.Answer{Truth: engine.True}), "true.\n")

	open, waiting := engine.Result{Truth: engine.Undefined}, engine.Answer{Truth: engine.Undefined, Delays: []string{"p"}}
	expect(t, render(t, Table, open, waiting), "truth      delays\n---------  ------\nundefined  p\n")
}

func TestPrologAnswersReadBackAsOneGoal(t *testing.T) {
	result := engine.Result{Truth: engine.True, Vars: []string{"X"}}
	pair := engine.Compound{Functor: ",", Args: []any{"a", "b"}}
	got := render(t, Prolog, result,
		engine.Answer{Values: []any{pair}, Truth: engine.True}, engine.Answer{Values: []any{"+++"}, Truth: engine.True})
	expect(t, got, "X = (a,b).\nX = +++ .\n")
}

func TestDeepValueAsSourceText(t *testing.T) {
	const depth = 100_000
	var value any = "z"
	for range depth {
		value = engine.Compound{Functor: "s", Args: []any{[]any{value}}}
	}
	got := render(t, CSV, engine.Result{Vars: []string{"X"}}, engine.Answer{Values: []any{value}, Truth: engine.True})
	expect(t, got, "X,truth\n"+strings.Repeat("s([", depth)+"z"+strings.Repeat("])", depth)+",true\n")
}
