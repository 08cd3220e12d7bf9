package main

import (
	"slices"
	"strings"
	"testing"
)

const members = "Name;Reports To;Start Date\r\nAnna Müller;bob-smith;31.12.2020\r\nbob-smith;Carol;15.02.2018\r\n"

func TestHintsOnANewcomersGoals(t *testing.T) {
	useEmptyServer(t)
	inFolderWith(t, map[string]string{"Team Members.csv": members, "org.pl": `boss(B) :- "Team Members"(_, B).`})
	stdout, _ := ddbd(t, 0, "load", "Team Members.csv", "org.pl")
	wantIn(t, stdout, `'Team Members'/3: 2 inserted`)
	for _, name := range []string{"Team Members/3", "'Team Members'/3", `"Team Members"/3`} {
		stdout, _ = ddbd(t, 0, "export", name)
		wantIn(t, stdout, "bob-smith,Carol,2018-02-15")
	}

	const call = `"Team Members"(Name, ReportsTo, StartDate)`
	for _, command := range [][]string{{"run", "Team Members.csv", "org.pl", "-q"}, {"query"}, {"explain"}} {
		ask := func(status int, goal string) string {
			_, stderr := ddbd(t, status, append(slices.Clone(command), goal)...)
			return stderr
		}
		for _, goal := range []string{"Team Members(A, B, C)", "team_members(A, B, C)", `"Team Members"(A)`, "reports_to(A, B)", "boss(B)"} {
			wantIn(t, ask(1, goal), "is called as "+call)
		}
		for _, goal := range []string{"absent(Name)", `"Team Members"(A B)`} {
			if stderr := ask(1, goal); strings.Contains(stderr, "is called as") {
				t.Errorf("%s got an irrelevant hint:\n%s", goal, stderr)
			}
		}
		wantIn(t, ask(1, "p(X) :- boss(X)"), "Put it in a .dl or .pl file")
		wantIn(t, ask(0, `"Team Members"(bob-smith, _, _)`), `write "bob-smith"`)
		wantIn(t, ask(0, `"Team Members"(_, _, 2020-12-31)`), `write "2020-12-31"`)
		for _, goal := range []string{call, `"Team Members"("x, a-b, y", _, _)`, "functor(a-b, _, 2)", "a = f(3-1)"} {
			if stderr := ask(0, goal); strings.Contains(stderr, "meant as text") {
				t.Errorf("%s: %s", goal, stderr)
			}
		}
	}
}

func TestFilesWithAwkwardNames(t *testing.T) {
	inFolderWith(t, map[string]string{
		"Team Members.csv": members, "bad.pl": "boss(B) :- Team Members(_, B, _).", "org.pl": "boss(B) :- staff(_, B, _).", "book.xlsx": "",
	})
	_, stderr := ddbd(t, 1, "run", "bad.pl", "Team Members.csv", "-q", "boss(B)")
	wantIn(t, stderr, `needs quotes, as in "Team Members"(...)`)
	_, stderr = ddbd(t, 1, "run", "org.pl", "Team", "Members.csv", "-q", "boss(B)")
	wantIn(t, stderr, `in quotes: "Team Members.csv"`)
	_, stderr = ddbd(t, 2, "run", "book.xlsx", "-q", "true")
	wantIn(t, stderr, "save the sheet as CSV")
	stdout, _ := ddbd(t, 0, "explain", `boss("Carol")`, "org.pl", "Team Members.csv", "--relation", "staff")
	wantIn(t, stdout, "staff('bob-smith','Carol','2018-02-15')  true")
}
