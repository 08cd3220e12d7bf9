package reply

import (
	"bufio"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/internal/apitypes"
)

func render(t *testing.T, format Format, result Reply, answers ...apitypes.Answer) string {
	t.Helper()
	result.Count = len(answers)
	result.Answers = slices.Values(answers)
	result.Elapsed = 1500 * time.Microsecond
	var out strings.Builder
	if err := result.Write(&out, format); err != nil {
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
	result := Reply{Summary: apitypes.Summary{
		Truth: apitypes.True, Vars: []string{"Y", "X"}, Truncated: true, Revision: 7,
		Output: "hi\n", Warnings: []string{"careful"}, Stats: apitypes.QueryStats{TablesCreated: 3, TablesReused: 1},
	}}
	answers := []apitypes.Answer{
		{Values: []any{"日本", 2.0}, Truth: apitypes.True},
		{Values: []any{apitypes.Var{Name: "_1"}, int64(-1)}, Truth: apitypes.True, Constraints: []string{"dif(_1,a)"}},
		{Values: []any{"=A1", []any{"2", int64(2)}}, Truth: apitypes.Undefined, Delays: []string{"tnot(p)", "q"}},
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
	expect(t, render(t, Screen{}.Table, result, answers...), `Y      X        truth      delays      constraints
-----  -------  ---------  ----------  -----------
日本   2.0      true
_1     -1       true                   dif(_1,a)
'=A1'  ['2',2]  undefined  tnot(p), q
`)
}

func TestGoalsWithoutVariables(t *testing.T) {
	no := Reply{Summary: apitypes.Summary{Truth: apitypes.False}}
	yes := Reply{Summary: apitypes.Summary{Truth: apitypes.True}}
	expect(t, render(t, Screen{}.Table, no), "false\n")
	expect(t, render(t, Prolog, no), "false.\n")
	expect(t, render(t, CSV, no), "truth\n")
	expect(t, render(t, Screen{}.Table, yes, apitypes.Answer{Truth: apitypes.True}), "true\n")
	expect(t, render(t, Prolog, yes, apitypes.Answer{Truth: apitypes.True}), "true.\n")

	undefined := Reply{Summary: apitypes.Summary{Truth: apitypes.Undefined}}
	delayed := apitypes.Answer{Truth: apitypes.Undefined, Delays: []string{"p"}}
	expect(t, render(t, Screen{}.Table, undefined, delayed), "truth      delays\n---------  ------\nundefined  p\n")
}

func TestPrologAnswersReadBackAsOneGoal(t *testing.T) {
	result := Reply{Summary: apitypes.Summary{Truth: apitypes.True, Vars: []string{"X"}}}
	pair := apitypes.Compound{Functor: ",", Args: []any{"a", "b"}}
	got := render(t, Prolog, result,
		apitypes.Answer{Values: []any{pair}, Truth: apitypes.True}, apitypes.Answer{Values: []any{"+++"}, Truth: apitypes.True})
	expect(t, got, "X = (a,b).\nX = +++ .\n")
}

func TestDeepValueAsSourceText(t *testing.T) {
	const depth = 100_000
	var value any = "z"
	for range depth {
		value = apitypes.Compound{Functor: "s", Args: []any{[]any{value}}}
	}
	got := render(t, CSV, Reply{Summary: apitypes.Summary{Vars: []string{"X"}}}, apitypes.Answer{Values: []any{value}, Truth: apitypes.True})
	expect(t, got, "X,truth\n"+strings.Repeat("s([", depth)+"z"+strings.Repeat("])", depth)+",true\n")
}

func TestAVariableKeepsItsNameWithinAValue(t *testing.T) {
	twice := apitypes.Compound{Functor: "f", Args: []any{apitypes.Var{Name: "_1"}, apitypes.Var{Name: "_1"}}}
	got := render(t, Prolog, Reply{Summary: apitypes.Summary{Truth: apitypes.True, Vars: []string{"X"}}}, apitypes.Answer{Values: []any{twice}, Truth: apitypes.True})
	expect(t, got, "X = f(_1,_1).\n")
}

func TestProfileIsWrittenAndRead(t *testing.T) {
	profile := []apitypes.PredicateProfile{
		{Predicate: "path/2", Calls: 3, Tables: 2, Answers: 10, Time: 100 * time.Microsecond, Indexes: []string{}, Why: "a catch"},
		{Predicate: "edge/2", Calls: 4, Indexes: []string{"edge(+,-)"}, Kernel: true},
	}
	written := render(t, JSON, Reply{Summary: apitypes.Summary{Profile: profile}})
	_, got, _ := strings.Cut(written, `,"profile":`)
	expect(t, got, `[{"predicate":"path/2","calls":3,"tables":2,"answers":10,"time_ms":0.100,"indexes":[],"kernel":false,"why":"a catch"},`+
		`{"predicate":"edge/2","calls":4,"tables":0,"answers":0,"time_ms":0.000,"indexes":["edge(+,-)"],"kernel":true}]}`+"\n")
	if read, err := Read(strings.NewReader(written)); err != nil || !reflect.DeepEqual(read.Profile, profile) {
		t.Errorf("read %+v, %v", read.Profile, err)
	}
}

func TestWidenedCSVIsWhatAColumnFromTheStartGives(t *testing.T) {
	rows := func(constrained bool) string {
		return render(t, func(w *bufio.Writer, r Reply) (err error) {
			table := NewCSVWriter(w)
			table.Constrained = constrained
			for answer := range r.Answers {
				err = errors.Join(err, table.Row(answer))
			}
			return err
		}, Reply{}, apitypes.Answer{Values: []any{"a\"\nb", "\n"}, Truth: apitypes.True}, apitypes.Answer{Values: []any{"", "\""}, Truth: apitypes.Undefined})
	}
	expect(t, string(AppendEmptyCSVColumn([]byte(rows(false)))), rows(true))
}
