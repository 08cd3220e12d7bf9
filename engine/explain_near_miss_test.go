package engine_test

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// checkNearMisses asks the database about each goal of each near miss. If only facts are missing,
// it also checks that the query is true once they are assumed. It returns the first flaw, or nil.
func checkNearMisses(t *testing.T, db *engine.DB, query engine.Query, e *engine.Explanation) *flaw {
	hasTruth := func(goal string, want engine.Truth) bool {
		// A goal with variables may flounder when it is taken out of its rule.
		result, err := db.Query(t.Context(), engine.Query{Goal: goal, Datalog: query.Datalog, Limit: 1})
		return err != nil || result.Truth == want
	}
	for _, miss := range e.NearMisses {
		assuming := query
		assuming.Assume = map[string][][]any{}
		groundFacts := 0
		for _, obstacle := range miss.Missing {
			if !hasTruth(obstacle.Goal, engine.False) {
				return &flaw{"near miss", fmt.Sprintf("%s: %s is not false", query.Goal, obstacle.Goal)}
			}
			read, err := syntax.ReadTerm(obstacle.Goal)
			if err == nil && obstacle.Kind == apitypes.FactNode && len(read.Vars) == 0 {
				name, args, _ := term.Callable(read.Term)
				row := []any{}
				for _, arg := range args {
					row = append(row, apitypes.Value(arg))
				}
				assuming.Assume[string(name)] = append(assuming.Assume[string(name)], row)
				groundFacts++
			}
		}
		for _, goal := range miss.Held {
			if !hasTruth(goal, engine.True) {
				return &flaw{"near miss", fmt.Sprintf("%s: %s does not hold, in %v", query.Goal, goal, miss)}
			}
		}
		if groundFacts == len(miss.Missing) && resultOf(t, db, assuming).Truth != engine.True {
			return &flaw{"near miss", fmt.Sprintf("%s is not true with %v", query.Goal, assuming.Assume)}
		}
	}
	return nil
}

func missingGoals(miss engine.NearMiss) string {
	var goals []string
	for _, obstacle := range miss.Missing {
		goals = append(goals, obstacle.Goal)
	}
	return strings.Join(goals, ", ")
}

func TestTheNearestMissOfARefusedCheckComesFirst(t *testing.T) {
	drive, err := os.ReadFile("testdata/drive.pl")
	if err != nil {
		t.Fatal(err)
	}
	for _, heading := range []string{"", ":- datalog.\n"} {
		db := openWithProgram(t, engine.Options{}, heading+string(drive))
		for goal, want := range map[string]string{
			"can(cai, read, keys)":     `\+ banned(cai,keys)`,
			"can(ben, write, roadmap)": "'2026-03-01'@=<'2025-12-31'",
			"can(ana, read, payroll)":  "member_of(ana,finance)",
			"can(fay, write, keys)":    "member_of(fay,engineering)",
			"can(eve, read, roadmap)":  "account(eve,active)",
			"can(eve, read, keys)":     `account(eve,active), \+ banned(eve,keys)`,
		} {
			query := engine.Query{Goal: goal, Datalog: heading != ""}
			e := explanationOf(t, db, query, engine.ExplainOptions{})
			if len(e.NearMisses) == 0 || len(e.NearMisses) > 3 || missingGoals(e.NearMisses[0]) != want {
				t.Fatalf("%s%s: got %v, want %s first", heading, goal, e.NearMisses, want)
			}
			if found := checkNearMisses(t, db, query, e); found != nil {
				t.Error(found)
			}
			last := e.NearMisses[0].Missing[len(e.NearMisses[0].Missing)-1]
			if strings.Contains(want, "banned") && !slices.Contains(last.Because, "ban(contractors,secrets)") {
				t.Errorf("%s: the ban is not among %v", goal, last.Because)
			}
		}
		for _, goal := range []string{"can(ana, read, keys)", "ban(ana, root)"} {
			if e := explanationOf(t, db, engine.Query{Goal: goal}, engine.ExplainOptions{}); e.NearMisses != nil {
				t.Errorf("%s has the near misses %v", goal, e.NearMisses)
			}
		}
	}
}

func TestAFactThatWouldBringABanIsNoNearMiss(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, `
		may(U) :- grant(G), joined(U, G), \+ barred(U).
		barred(U) :- joined(U, G), ban(G).
		grant(a). grant(b). ban(a). joined(other, a).`)
	e := explanationOf(t, db, engine.Query{Goal: "may(ana)"}, engine.ExplainOptions{})
	if len(e.NearMisses) != 1 || missingGoals(e.NearMisses[0]) != "joined(ana,b)" {
		t.Errorf("got %v", e.NearMisses)
	}
}

func TestNearMissesStayOutOfRecursionsThatHaveLostTheirGuard(t *testing.T) {
	db := openWithProgram(t, engine.Options{}, `
		:- table up/1.
		up(N) :- N < 3, M is N + 1, up(M).
		down(N) :- N > 0, M is N - 1, down(M).`)
	for _, goal := range []string{"up(0)", "down(3)"} {
		if e := explanationOf(t, db, engine.Query{Goal: goal}, engine.ExplainOptions{}); e.NearMisses != nil {
			t.Errorf("%s has the near misses %v", goal, e.NearMisses)
		}
	}
}

func TestALimitCostsOnlyTheNearMisses(t *testing.T) {
	db := openWithProgram(t, engine.Options{QueryMemory: 4 << 20}, "on(no). p :- on(yes), numlist(1, 50000000, _).")
	e := explanationOf(t, db, engine.Query{Goal: "p"}, engine.ExplainOptions{})
	if e.Truth != engine.False || len(e.Explanations) != 1 || len(e.Warnings) != 1 || !strings.Contains(e.Warnings[0], "near misses was cut off") {
		t.Errorf("got %+v", e)
	}
}
