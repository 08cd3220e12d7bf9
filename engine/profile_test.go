package engine_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

func profileOf(t *testing.T, db *engine.DB, goal string) map[string]engine.PredicateProfile {
	t.Helper()
	profile := resultOf(t, db, engine.Query{Goal: goal, Profile: true}).Profile
	byName := map[string]engine.PredicateProfile{}
	for i, p := range profile {
		if i > 0 && p.Time > profile[i-1].Time {
			t.Errorf("%s comes after the quicker %s", p.Predicate, profile[i-1].Predicate)
		}
		byName[p.Predicate] = p
	}
	return byName
}

func TestProfileCountsEachPredicate(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, `
		path(X, Y) :- step(X, Y).
		path(X, Y) :- step(X, Z), path(Z, Y).
		step(X, Y) :- edge(X, Y).
		len([], 0).
		len([_|T], N) :- len(T, M), N is M + 1.
		twice(X) :- member(X, [1, 2]).
		unused :- fail.`)
	storeFacts(t, db, "edge(a, b). edge(b, c). edge(c, d).")
	const goal = "path(a, Y), len([x, y], N), twice(_)"
	profile := profileOf(t, db, goal)
	for name, want := range map[string]string{
		// The recursion is rewritten to need only the table of a. It looks up a, b, c and d in edge/2.
		"path/2":  "1 tables, 3 answers, [edge(+,-)], kernel true",
		"edge/2":  "0 tables, 3 answers, [edge(+,-)], kernel false",
		"step/2":  "0 tables, 0 answers, [], kernel true",
		"len/2":   "0 tables, 9 answers, [], kernel false",
		"twice/1": "0 tables, 6 answers, [], kernel false",
	} {
		p := profile[name]
		if got := fmt.Sprintf("%d tables, %d answers, %v, kernel %t", p.Tables, p.Answers, p.Indexes, p.Kernel); got != want {
			t.Errorf("%s: %s, want %s", name, got, want)
		}
	}
	for name, want := range map[string]int{"path/2": 2, "edge/2": 4, "len/2": 9, "twice/1": 3, "the query": 1} {
		if got := profile[name].Calls; got != want {
			t.Errorf("%s has %d calls, want %d", name, got, want)
		}
	}
	if len(profile) != 6 || profile["step/2"].Why != "unfolded into path/2" {
		t.Errorf("the profile is %+v", profile)
	}
	if warm := profileOf(t, db, goal)["path/2"]; warm.Tables != 0 || warm.Answers != 3 {
		t.Errorf("with a warm cache: %+v", warm)
	}
	if plain := resultOf(t, db, engine.Query{Goal: goal}); plain.Profile != nil {
		t.Errorf("a query that asked for no profile has %+v", plain.Profile)
	}
}

func TestProfileSaysWhatKeptAPredicateOffTheKernel(t *testing.T) {
	for rule, want := range map[string]string{
		"p(L) :- aggregate_all(bag(X), q(X), L).":   "aggregate_all(bag(X),q(X),L), in the rule for p/1 at line 2 of program",
		"p(X) :- q(X), atom_length(a, 1).":          "atom_length(a,1), in the rule for p/1 at line 2 of program",
		"p(X) :- q(X), catch(q(X), _, fail).":       "is a catch",
		"p(X) :- q(X), G = q(X), call(G).":          "is known only when it runs",
		"p(X) :- u(X), !. u(1) :- tnot(u(2)).":      "is a cut after a tabled call",
		"p(X) :- q(X), helper(X).":                  "in the rule for helper/1",
		"p(f(_)).":                                  "its answers may have variables",
		"p(X) :- q(X), (t(Y) -> X = Y ; true).":     "is a tabled condition that binds variables",
		"p(X) :- q(X), if_(X #> 0, true, fail).":    "is a constraint",
		"p(X) :- q(X), findall(X, q(X), L), L = L.": "findall(",
	} {
		db := openWithProgram(t, engine.Options{}, ":- table p/1, t/1, u/1.\n"+rule+"\nq(1). t(1). helper(X) :- atom_length(X, _).")
		if p := profileOf(t, db, "p(X)")["p/1"]; p.Kernel || !strings.Contains(p.Why, want) || strings.Contains(p.Why, "$") {
			t.Errorf("%s: kernel %t, why %q, want %q", rule, p.Kernel, p.Why, want)
		}
	}
}

func TestProfiledLoopRunsInConstantMemory(t *testing.T) {
	db := openWithProgram(t, engine.Options{QueryMemory: 2 << 20}, "count(0) :- !.\ncount(N) :- M is N - 1, count(M).")
	if p := profileOf(t, db, "count(200000)")["count/1"]; p.Calls != 200001 || p.Answers != 1 {
		t.Errorf("%+v", p)
	}
}

func TestProfileChangesNoAnswer(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob("testdata/conformance/*.txt")
	asked := 0
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		scripts := parseScripts(string(text))
		for _, s := range scripts[:sized(len(scripts), 5)] {
			db := configuration{cacheBytes: -1}.open(t)
			_, refused := db.PutProgram(t.Context(), "main", s.program)
			for _, step := range s.steps {
				if goal, isQuery := strings.CutPrefix(step.line, "?- "); isQuery && refused == nil {
					asked++
					if plain, profiled := answersText(t, db, goal, false), answersText(t, db, goal, true); plain != profiled {
						t.Errorf("%s: %s gives %.300s, but with a profile %.300s", s.title, goal, plain, profiled)
					}
				}
			}
			closeOrFail(t, db)
		}
	}
	if asked == 0 {
		t.Fatal("no query was found")
	}
}

func answersText(t *testing.T, db *engine.DB, goal string, profile bool) string {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	result, err := db.Query(ctx, engine.Query{Goal: goal, Profile: profile})
	if err != nil {
		return codeOf(err)
	}
	return fmt.Sprint(result.Truth, slices.Collect(result.Answers()), result.Output)
}

func TestBoundCallsReadACachedGeneralTable(t *testing.T) {
	const nodes = 2000
	db := openWithProgram(t, engine.Options{}, `
		path(X, Y) :- edge(X, Y).
		path(X, Y) :- path(X, Z), edge(Z, Y).`)
	storeEdges(t, db, "edge", chainOfEdges(nodes))
	resultOf(t, db, engine.Query{Goal: "path(0, _X), fail"})
	result := resultOf(t, db, engine.Query{Goal: "edge(Y, _), path(0, Y)"})
	if result.Count != nodes-1 || result.Stats.TablesCreated > nodes/50 {
		t.Errorf("%d answers from %d tables, want %d from a few", result.Count, result.Stats.TablesCreated, nodes-1)
	}
}
