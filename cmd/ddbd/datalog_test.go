package main

import (
	"strings"
	"testing"
)

// Both of these test a variable before the goal that binds it, which only Datalog allows.
const (
	unorderedRules = "big(X) :- X > 1, n(X).\nn(1). n(2).\n"
	unorderedGoal  = "X>1,big(X)"
)

func TestDatalogFileTurnsDatalogOn(t *testing.T) {
	inFolderWith(t, map[string]string{
		"plain.dl": unorderedRules, "marked.DL": "\uFEFF" + unorderedRules,
		"declared.dl": "\uFEFF% Rules.\n:- datalog.\n" + unorderedRules, "declared.pl": ":- datalog.\n" + unorderedRules,
	})
	for _, command := range []string{"run -q", "explain", "plan"} {
		start := command + " " + unorderedGoal + " "
		for _, rest := range []string{"plain.dl", "marked.DL", "declared.dl", "declared.pl --datalog"} {
			stdout, _ := ddbd(t, 0, strings.Fields(start+rest)...)
			wantIn(t, stdout, "2")
		}
		for _, rest := range []string{"plain.dl --datalog=false", "declared.pl"} {
			ddbd(t, 1, strings.Fields(start+rest)...)
		}
	}
}

func TestDatalogFileOnAServer(t *testing.T) {
	useEmptyServer(t)
	inFolderWith(t, map[string]string{"rules.dl": unorderedRules})
	ddbd(t, 0, "load", "rules.dl")
	stdout, _ := ddbd(t, 0, "query", unorderedGoal, "--datalog", "--format", "prolog")
	wantIn(t, stdout, "X = 2.")
	stdout, _ = ddbd(t, 0, "explain", unorderedGoal, "--datalog")
	wantIn(t, stdout, "big(2)", "true")
	ddbd(t, 1, "query", unorderedGoal)
}

func TestErrorsInADatalogFileKeepTheirColumns(t *testing.T) {
	useEmptyServer(t)
	for _, source := range []string{"p(a b).", "\uFEFFp(a b).", "p(a,\n[b].", "p([a,\nb c]).", "p.\nq(a b).", ":- datalog. p(a b)."} {
		inFolderWith(t, map[string]string{"bad.dl": source, "bad.pl": source})
		for _, command := range []string{"run -q true", "load"} {
			_, want := ddbd(t, 1, strings.Fields(command+" bad.pl")...)
			_, got := ddbd(t, 1, strings.Fields(command+" bad.dl")...)
			if got != strings.ReplaceAll(want, "bad.pl", "bad.dl") {
				t.Errorf("%s printed\n%s\nbut for the same text in a .pl file\n%s", command, got, want)
			}
		}
	}
}

func TestServeSuggestsADatalogQuery(t *testing.T) {
	inFolderWith(t, map[string]string{"rules.dl": "% ?- " + unorderedGoal + ".\n" + unorderedRules})
	wantIn(t, launchServer(t, nil, "rules.dl").runExampleQuery(), `"bindings":{"X":2}`)
}

func TestReplSwitchesDatalog(t *testing.T) {
	t.Setenv("DDBD_SERVER", "")
	inFolderWith(t, map[string]string{"rules.dl": unorderedRules})
	const (
		datalog = "goals are read as Datalog\n"
		prolog  = "goals are read as Prolog\n"
		loaded  = "loaded rules.dl\n"
	)
	for _, c := range []struct {
		args   []string
		script []any
		want   string
	}{
		{[]string{"rules.dl"}, []any{unorderedGoal + ".", ":datalog off", ":load rules.dl", ":datalog"}, "X = 2.\n" + prolog + loaded + prolog},
		{[]string{"rules.dl", "--datalog=false"}, []any{":datalog", ":datalog on", unorderedGoal + "."}, prolog + datalog + "X = 2.\n"},
		{nil, []any{":datalog", ":load rules.dl", unorderedGoal + "."}, prolog + loaded + datalog + "X = 2.\n"},
		{nil, []any{":datalog maybe"}, "ddbd: write :datalog on or :datalog off, not \"maybe\"\n"},
	} {
		if got, _ := pipeToRepl(t, c.args, c.script...); !strings.HasPrefix(got, c.want) {
			t.Errorf("%q %q: got\n%s\nwant\n%s", c.args, c.script, got, c.want)
		}
	}
}
