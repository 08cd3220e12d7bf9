package engine_test

import (
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

const lookalikeFacts = `
	airport(10, 'Jose\u0301'). airport(11, bob). airport(12, cy).
	route('10', a). route('\\N', b). route('11', c).
	padded('10.0'). weight(10.0). weight(11.5). label('11.5'). vip('Jos\u00e9').
	link(1, 2). link(2, 10). both(10, a). both('10', b).`

const lookalikeRules = `
	served(Name) :- airport(Id, Name), leaves(Id).
	leaves(Id) :- route(Id, _).
	known(Id) :- airport(Id, _), route(Id, _).
	tenth(Name) :- airport('10', Name).
	reach(X, Y) :- link(X, Y).
	reach(X, Z) :- reach(X, Y), link(Y, Z).
	size(7, small).`

// inBothLanguages runs a test with a function that returns the result of a goal. The function also
// checks that a second run and the explanation have the same warnings.
func inBothLanguages(t *testing.T, test func(db *engine.DB, ask func(string, map[string]any) *engine.Result)) {
	for _, heading := range []string{"", ":- datalog.\n"} {
		db := openWithProgram(t, engine.Options{}, heading+lookalikeRules)
		storeFacts(t, db, lookalikeFacts)
		test(db, func(goal string, bindings map[string]any) *engine.Result {
			query := engine.Query{Goal: goal, Bindings: bindings, Datalog: heading != ""}
			result := resultOf(t, db, query)
			again, explained := resultOf(t, db, query), explanationOf(t, db, query, engine.ExplainOptions{})
			if !slices.Equal(result.Warnings, again.Warnings) || !slices.Equal(result.Warnings, explained.Warnings) {
				t.Errorf("%s warns %q, then %q, and its explanation %q", goal, result.Warnings, again.Warnings, explained.Warnings)
			}
			return result
		})
	}
}

func TestLookalikesAreNamed(t *testing.T) {
	const join = "the integer 10 in column 1 of airport/2 does not match the text '10' in column 1 of route/2"
	inBothLanguages(t, func(_ *engine.DB, ask func(string, map[string]any) *engine.Result) {
		for goal, want := range map[string]string{
			"airport(10.0, N)":                      "the float 10.0 in the query does not match the integer 10 in column 1 of airport/2",
			"airport(I, _), I = '10'":               "the text '10' in the query",
			"airport(I, _), member(I, ['7', '10'])": "the text '10' in the query",
			"size('7', S)":                          "the integer 7 in column 1 of size/2",
			"both(10, b)":                           "the text '10' in column 1 of both/2",
			"tenth(N)":                              "the text '10' in the rule for tenth/1 at line [56]",
			"served(N)":                             join,
			"known(10)":                             join,
			"aggregate_all(count, distinct(served(_)), N)": join,
			"reach(1, Id), leaves(Id)":                     "the integer 10 in column 2 of link/2 does not match",
			"airport(_, N), vip(N)":                        `decomposed \(NFD\) text 'Jose\\u0301' in column 2 of airport/2`,
		} {
			if got := ask(goal, nil).Warnings; len(got) != 1 || !regexp.MustCompile(want).MatchString(got[0]) {
				t.Errorf("%s warns %q, want %s", goal, got, want)
			}
		}
		got := ask("leaves(Id)", map[string]any{"Id": 11}).Warnings
		if len(got) != 1 || !strings.HasSuffix(got[0], "bind Id to the text '11' instead") {
			t.Errorf("a binding warns %q", got)
		}
	})
}

func TestFollowingALookalikeWarningGivesAnswers(t *testing.T) {
	fix := regexp.MustCompile(`write (.*) instead$|of (\w+)/\d does not .* join them with (.*)$`)
	inBothLanguages(t, func(_ *engine.DB, ask func(string, map[string]any) *engine.Result) {
		for _, pair := range [][2]string{
			{"airport(#, _)", "'10'"}, {"route(#, _)", "10.0"}, {"weight(#)", "'11.5'"}, {"airport(_, #)", "'Jos\u00e9'"},
			{"airport(#, _)", "route(#, _)"}, {"airport(#, _)", "weight(#)"}, {"airport(#, _)", "padded(#)"},
			{"route(#, _)", "weight(#)"}, {"weight(#)", "label(#)"}, {"weight(#)", "airport(#, _)"},
			{"airport(_, #)", "vip(#)"},
		} {
			with := func(side int, text string) string { return strings.ReplaceAll(pair[side], "#", text) }
			goal := with(0, pair[1])
			if strings.Contains(pair[1], "#") {
				goal = with(0, "X") + ", " + with(1, "X")
			}
			advice := fix.FindStringSubmatch(strings.Join(ask(goal, nil).Warnings, "\n"))
			if advice == nil {
				t.Fatalf("%s has no advice", goal)
			}
			mended := with(0, advice[1])
			if advice[1] == "" {
				first := slices.IndexFunc(pair[:], func(call string) bool { return strings.HasPrefix(call, advice[2]) })
				mended = with(first, "A") + ", " + with(1-first, "B") + ", " + advice[3]
			}
			if result := ask(mended, nil); result.Count == 0 || len(result.Warnings) > 0 {
				t.Errorf("%s has %d answers and warns %q", mended, result.Count, result.Warnings)
			}
		}
	})
}

func TestAnHonestlyEmptyAnswerHasNoWarning(t *testing.T) {
	inBothLanguages(t, func(_ *engine.DB, ask func(string, map[string]any) *engine.Result) {
		for _, goal := range []string{
			"airport(13, N)", "airport('13', N)", "airport('10', bob)", "served(cy)", "known(12)", "route('010', _)",
			"known(I), I + 1 > 100", `airport(10, _), \+ airport(10, _)`, `both(10, a), \+ both(10, a)`,
			`\+ airport('10', _), airport(13, _)`, "aggregate_all(count, distinct(served(cy)), N)", "reach(10, Id), leaves(Id)",
			"N = 0, (airport(10, _) ; leaves(10))",
		} {
			if got := ask(goal, nil).Warnings; len(got) > 0 {
				t.Errorf("%s warns %q", goal, got)
			}
		}
	})
}

func TestLookalikeWarningsFollowWritesAndAssumptions(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, "")
	storeFacts(t, db, "a(1). b(2).")
	expect := func(assume map[string][][]any, want int) {
		t.Helper()
		if got := resultOf(t, db, engine.Query{Goal: "a(X), b(X)", Assume: assume}).Warnings; len(got) != want {
			t.Errorf("got %q, want %d warnings", got, want)
		}
	}
	expect(nil, 0)
	expect(map[string][][]any{"b": {{"1"}}}, 1)
	expect(nil, 0)
	storeFacts(t, db, "b(1.0).")
	expect(nil, 1)
}
