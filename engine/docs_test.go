package engine_test

import (
	"context"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
	"github.com/ddbd/ddbd/internal/syntax"
)

var (
	fencedBlock  = regexp.MustCompile("(?ms)^```(\\w*)\n(.*?)^```$")
	shownWarning = regexp.MustCompile(`(?m)^% warning: (.*)$`)
	delayComment = regexp.MustCompile(` % waits on .*`)
)

// Every fenced block of these pages is a program and its queries, each followed by its answers.
// The queries of a Datalog program are Datalog too.
func TestDocumentedExamples(t *testing.T) {
	for _, page := range []string{"datalog.md", "language.md", "if-then-else.md", "library.md"} {
		content, err := os.ReadFile("../docs/" + page)
		if err != nil {
			t.Fatal(err)
		}
		text := strings.ReplaceAll(string(content), "\r\n", "\n")
		blocks := fencedBlock.FindAllStringSubmatchIndex(text, -1)
		if len(blocks) == 0 || 2*len(blocks) != strings.Count(text, "```") {
			t.Fatalf("%s has %d examples and %d fences", page, len(blocks), strings.Count(text, "```"))
		}
		for _, at := range blocks {
			title := fmt.Sprintf("%s:%d", page, 1+strings.Count(text[:at[0]], "\n"))
			example := parseScripts("## " + title + "\n" + text[at[4]:at[5]])[0]
			if len(example.steps) == 0 {
				t.Errorf("%s has no query", title)
			}
			for _, c := range configurations[:2] {
				t.Run(title+"/"+c.name, func(t *testing.T) { runExample(t, example, c) })
			}
		}
	}
}

// runExample loads the example's program, and compares its warnings and answers with those on the page.
func runExample(t *testing.T, example script, c configuration) {
	db := c.open(t)
	defer closeOrFail(t, db)
	loaded, err := db.PutProgram(t.Context(), "example", example.program)
	if err != nil {
		t.Fatalf("the program was refused: %v", err)
	}
	shown := shownWarning.FindAllStringSubmatch(example.program, -1)
	startsAsShown := func(got string, want []string) bool { return strings.HasPrefix(got, want[1]) }
	if !slices.EqualFunc(loaded.Warnings, shown, startsAsShown) {
		t.Errorf("the warnings are %q, and the page shows %d", loaded.Warnings, len(shown))
	}
	for _, step := range example.steps {
		// Both sides are sorted, because the order of a table's answers is unspecified.
		goal := strings.TrimPrefix(step.line, "?- ")
		got := printedAnswers(t, db, engine.Query{Goal: goal, Datalog: syntax.IsDatalog(example.program)})
		slices.Sort(got)
		want := slices.Sorted(slices.Values(step.expected))
		if !slices.Equal(got, want) {
			t.Errorf("%s\nwant %q\ngot  %q", step.line, want, got)
		}
	}
}

// printedAnswers runs a query, and returns its answers or its error in the form that the manual uses.
func printedAnswers(t *testing.T, db *engine.DB, query engine.Query) []string {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	result, err := db.Query(ctx, query)
	if err != nil {
		t.Logf("%s: %v", query.Goal, err)
		return []string{"error: " + codeOf(err)}
	}
	var out strings.Builder
	if err := (reply.Reply{Summary: result.Summary, Answers: result.Answers()}).Write(&out, reply.Prolog); err != nil {
		t.Fatal(err)
	}
	return strings.Split(strings.TrimSpace(delayComment.ReplaceAllString(out.String(), "")), "\n")
}
