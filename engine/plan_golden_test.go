package engine_test

import (
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

var rewritePlans = flag.Bool("rewrite-plans", false, "write the plans into testdata/plans, to be read with git diff")

// A file of testdata/plans is a program followed by queries. Each query is a line that starts
// with ?- or, for Datalog, with ??, and is followed by its plans. All read the facts of storeShop.
func TestGoldenPlans(t *testing.T) {
	files, _ := filepath.Glob("testdata/plans/*.txt")
	if len(files) == 0 {
		t.Fatal("there are no files of plans")
	}
	db := openWithProgram(t, engine.Options{}, "")
	db.UseProcessors(1)
	storeShop(t, db)
	queryLine := regexp.MustCompile(`(?m)^\?[-?] .*\n`)
	for _, file := range files {
		t.Run(filepath.Base(file), func(t *testing.T) {
			data, err := os.ReadFile(file)
			if err != nil {
				t.Fatal(err)
			}
			want := string(data)
			got := want[:queryLine.FindStringIndex(want)[0]]
			storeProgram(t, db, "main", got)
			for _, line := range queryLine.FindAllString(want, -1) {
				got += line + plansOf(t, db, engine.Query{Goal: line[3:], Datalog: line[1] == '?'}) + "\n"
			}
			if *rewritePlans {
				err = os.WriteFile(file, []byte(got), 0o644)
			} else if got != want {
				t.Errorf("the plans have changed; if that is meant, run with -rewrite-plans. They are now:\n%s", got)
			}
			if err != nil {
				t.Fatal(err)
			}
		})
	}
}

func plansOf(t *testing.T, db *engine.DB, query engine.Query) string {
	t.Helper()
	plan, err := db.Plan(t.Context(), query)
	if err != nil || plan.Stopped != nil {
		t.Fatalf("%s: %v, %+v", query.Goal, err, plan)
	}
	var plans []string
	for _, entry := range plan.Profile {
		plans = append(plans, entry.Plan)
	}
	slices.Sort(plans)
	return strings.Join(plans, "")
}

// storeShop stores relations that are large enough for the planner to gain from every rewrite.
func storeShop(t *testing.T, db *engine.DB) {
	t.Helper()
	for name, relation := range map[string]struct {
		count int
		row   func(i int) []any
	}{
		"customer": {1000, func(i int) []any { return []any{i, i % 20} }},
		"product":  {200, func(i int) []any { return []any{i, 1 + i*37%500} }},
		"sale":     {4000, func(i int) []any { return []any{i, i * 7 % 1000, i * 13 % 200, 1 + i%9} }},
		"period":   {10, func(i int) []any { return []any{i, 100 * i, 100*i + 5} }},
		"edge":     {1500, func(i int) []any { return []any{i, i + 1 - i%50/49*50} }},
		"knows":    {900, func(i int) []any { return [][]any{{0, i/3 + 1}, {i/3 + 1, 0}, {i/3 + 1, i/3 + 2}}[i%3] }},
	} {
		rows := make([][]any, relation.count)
		for i := range rows {
			rows[i] = relation.row(i)
		}
		storeEdges(t, db, name, rows)
	}
}
