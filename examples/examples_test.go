package examples_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/syntax"
)

// examples lists the files of each example and the expected answers to some goals. An answer is
// written as its values, followed by ? if it is undefined.
var examples = []struct {
	files   []string
	answers map[string]string
}{
	{[]string{"game.pl"}, map[string]string{
		"win(P)":        "a?, b?, c, f",
		"verdict(P, V)": "a lost?, a won?, b lost?, b won?, c won, d lost, e lost, f won",
	}},
	{[]string{"access.pl"}, map[string]string{
		"may_read(User, Document)": "ana design, ana handbook, ana keys, ben handbook, " +
			"cai design, cai handbook, dee handbook, dee payroll",
		"belongs(ben, G)":     "engineering, operations, staff",
		"may_read(cai, keys)": "",
	}},
	{[]string{"puzzles.pl"}, map[string]string{
		"money(Send, More, Money)": "9567 1085 10652",
		"hard_sudoku(Rows), sudoku(Rows)": "[[8 1 2 7 5 3 6 4 9] [9 4 3 6 8 2 1 7 5] [6 7 5 4 9 1 2 8 3] " +
			"[1 5 4 2 3 7 8 9 6] [3 6 9 8 4 5 7 2 1] [2 8 7 1 6 9 5 3 4] " +
			"[5 2 1 9 7 4 3 6 8] [4 3 8 5 2 6 9 1 7] [7 9 6 3 1 8 4 5 2]]",
	}},
	{[]string{"packages/package.csv", "packages/depends.csv", "packages/packages.dl"}, map[string]string{
		"installable(Package)":     "compiler?, curl, editor, libc, openssl, runtime?, zlib",
		"blocked(P)":               "compiler?, jukebox, player, runtime?",
		"pulls(editor, P)":         "curl, libc, openssl, zlib",
		"dependants(zlib, N)":      "2",
		"most_needed(P)":           "libc",
		"footprint(editor, KiB)":   "21860",
		"footprint(compiler, KiB)": "78100",
	}},
}

func TestEachExampleAlone(t *testing.T) {
	for _, example := range examples {
		checkAnswers(t, load(t, example.files), example.answers)
	}
}

func TestAllExamplesInOneDatabase(t *testing.T) {
	var files []string
	for _, example := range examples {
		files = append(files, example.files...)
	}
	db := load(t, files)
	for _, example := range examples {
		checkAnswers(t, db, example.answers)
	}
}

func TestOfferedGoalsAreChecked(t *testing.T) {
	offered := regexp.MustCompile(`(?m)^% \?- (.*)\.$`)
	for _, example := range examples {
		program := example.files[len(example.files)-1]
		if match := offered.FindStringSubmatch(read(t, program)); match == nil || example.answers[match[1]] == "" {
			t.Errorf("%s offers %q, which has no answers listed here", program, match)
		}
	}
}

func read(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(content)
}

func load(t *testing.T, files []string) *engine.DB {
	t.Helper()
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { db.Close() })
	for _, path := range files {
		name, isCSV := strings.CutSuffix(filepath.Base(path), ".csv")
		if isCSV {
			result, err := db.Load(t.Context(), name, strings.NewReader(read(t, path)), engine.LoadOptions{Format: "csv"})
			if err != nil || len(result.Warnings) > 0 {
				t.Fatalf("%s: %v, warnings %q", path, err, result.Warnings)
			}
			continue
		}
		source := read(t, path)
		if filepath.Ext(path) == ".dl" {
			source = syntax.AsDatalog(source)
		}
		result, err := db.PutProgram(t.Context(), name, source)
		if err != nil || len(result.Warnings) > 0 {
			t.Fatalf("%s: %v, warnings %q", path, err, result.Warnings)
		}
	}
	return db
}

func checkAnswers(t *testing.T, db *engine.DB, answers map[string]string) {
	t.Helper()
	for goal, want := range answers {
		result, err := db.Query(t.Context(), engine.Query{Goal: goal})
		if err != nil {
			t.Errorf("%s: %v", goal, err)
			continue
		}
		var rows []string
		for answer := range result.Answers() {
			row := strings.TrimSpace(fmt.Sprintln(answer.Values...))
			if answer.Truth == engine.Undefined {
				row += "?"
			}
			rows = append(rows, row)
		}
		slices.Sort(rows)
		if got := strings.Join(rows, ", "); got != want || (want == "") != (result.Truth == engine.False) {
			t.Errorf("%s is %s\n got %s\nwant %s", goal, result.Truth, got, want)
		}
	}
}
