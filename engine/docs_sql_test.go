package engine_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

var (
	shownFile  = regexp.MustCompile("(?s)`(\\w+)\\.csv`:\n\n```csv\n(.*?)```")
	shownPair  = regexp.MustCompile("(?s)```sql\n(.*?)```\n\n```prolog\n(.*?)```")
	shownValue = regexp.MustCompile(`\w+ = '?([^,']*?)'?(?:, |\.$)`)
	endsSorted = regexp.MustCompile(`ORDER BY [^()]*$`)
)

// readSQLPage returns the files and the pairs of examples of docs/sql.md, as matches of
// shownFile and shownPair.
func readSQLPage(t *testing.T) (files, pairs [][]string) {
	content, err := os.ReadFile("../docs/sql.md")
	if err != nil {
		t.Fatal(err)
	}
	text := strings.ReplaceAll(string(content), "\r\n", "\n")
	files = shownFile.FindAllStringSubmatch(text, -1)
	pairs = shownPair.FindAllStringSubmatch(text, -1)
	if fences := strings.Count(text, "```"); len(pairs) == 0 || 2*len(files)+4*len(pairs) != fences {
		t.Fatalf("the page has %d files, %d pairs of examples and %d fences", len(files), len(pairs), fences)
	}
	return files, pairs
}

// expectRows compares rows, in order only if the SQL statement sorts its result.
func expectRows(t *testing.T, sql, asked string, got, want []string) {
	t.Helper()
	if !endsSorted.MatchString(sql) {
		got = slices.Sorted(slices.Values(got))
		want = slices.Sorted(slices.Values(want))
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s\nwant %q\ngot  %q", asked, want, got)
	}
}

func TestDatalogOfTheSQLPage(t *testing.T) {
	files, pairs := readSQLPage(t)
	db := openWithProgram(t, engine.Options{}, "")
	for _, file := range files {
		if _, err := db.Load(t.Context(), file[1], strings.NewReader(file[2]), engine.LoadOptions{}); err != nil {
			t.Fatal(err)
		}
	}
	for _, pair := range pairs {
		example := parseScripts("## example\n" + pair[2])[0]
		loaded, err := db.PutProgram(t.Context(), "rules", ":- datalog.\n"+example.program)
		if err != nil || len(loaded.Warnings) > 0 || len(example.steps) == 0 {
			t.Fatalf("%s: %v, %q", pair[2], err, loaded.Warnings)
		}
		for _, step := range example.steps {
			expectRows(t, pair[1], step.line, printedAnswers(t, db, engine.Query{Goal: step.line, Datalog: true}), step.expected)
		}
	}
}

// The SQL of each pair gives the rows that the page shows for its Datalog.
func TestSQLOfTheSQLPage(t *testing.T) {
	if _, err := exec.LookPath("sqlite3"); err != nil {
		t.Skip("needs sqlite3 on PATH")
	}
	files, pairs := readSQLPage(t)
	dir := t.TempDir()
	setup := ".nullvalue null\n"
	for _, file := range files {
		if err := os.WriteFile(filepath.Join(dir, file[1]), []byte(file[2]), 0o600); err != nil {
			t.Fatal(err)
		}
		header, _, _ := strings.Cut(file[2], "\n")
		columns := strings.Split(strings.ReplaceAll(header, " ", "_"), ",")
		setup += fmt.Sprintf("CREATE TABLE %s (%s NUMERIC);\n.import --csv --skip 1 %[1]s %[1]s\n", file[1], strings.Join(columns, " NUMERIC, "))
		for _, column := range columns {
			setup += fmt.Sprintf("UPDATE %s SET %s = NULL WHERE %[2]s = '';\n", file[1], column)
		}
	}
	// The two systems need not agree on whether a whole number is a float.
	normalise := strings.NewReplacer(".0|", "|").Replace
	for _, pair := range pairs {
		sqlite := exec.CommandContext(t.Context(), "sqlite3", "-bail", "-init", os.DevNull, "-list", "-noheader")
		sqlite.Dir = dir
		sqlite.Stdin = strings.NewReader(setup + pair[1])
		out, err := sqlite.CombinedOutput()
		if err != nil {
			t.Fatalf("%s: %v: %s", pair[1], err, out)
		}
		var got []string
		for row := range strings.Lines(string(out)) {
			got = append(got, normalise(strings.TrimSpace(row)+"|"))
		}
		for _, step := range parseScripts("## example\n" + pair[2])[0].steps {
			var want []string
			for _, answer := range step.expected {
				want = append(want, normalise(shownValue.ReplaceAllString(answer, "$1|")))
			}
			expectRows(t, pair[1], pair[1], got, want)
		}
	}
}
