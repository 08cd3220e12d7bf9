package engine_test

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
)

var rewriteTrees = flag.Bool("rewrite-trees", false, "write the explanations into testdata/explain, to be read with git diff")

// readScripts returns the scripts in the files that match a glob pattern, by file.
func readScripts(t *testing.T, pattern string) map[string][]script {
	files, err := filepath.Glob(pattern)
	if err != nil || len(files) == 0 {
		t.Fatalf("no scripts were found: %v", err)
	}
	scripts := map[string][]script{}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		scripts[file] = parseScripts(string(text))
	}
	return scripts
}

// TestExplanationScripts compares trees with those in testdata/explain, whose README gives the format.
func TestExplanationScripts(t *testing.T) {
	t.Parallel()
	for file, scripts := range readScripts(t, "testdata/explain/*.txt") {
		var rewritten []string
		for _, s := range scripts {
			name := filepath.Base(file) + "/" + s.title + "/"
			for i, c := range configurations[:sized(3, 2)] {
				t.Run(name+c.name, func(t *testing.T) {
					if text := s.explain(t, c); i == 0 {
						rewritten = append(rewritten, text)
					}
				})
			}
			t.Run(name+"eagerly planned", func(t *testing.T) { s.explain(t, eagerlyPlanned{configurations[0]}) })
		}
		if *rewriteTrees {
			if err := os.WriteFile(file, []byte(strings.Join(rewritten, "\n")), 0o644); err != nil {
				t.Fatal(err)
			}
		}
	}
}

// explain runs a script of testdata/explain, and returns it with the trees that it gave.
func (s script) explain(t *testing.T, c opener) string {
	db := c.open(t)
	defer closeOrFail(t, db)
	for i, source := range strings.Split(s.program, "% another program\n") {
		storeProgram(t, db, []string{"main", "other"}[i], source)
	}
	text := "## " + s.title + "\n" + s.program
	for _, step := range s.steps {
		text += step.line + "\n"
		if step.writes() {
			step.write(t, db)
			continue
		}
		var request struct {
			engine.Query
			engine.ExplainOptions
		}
		goal, options, found := strings.Cut(step.line[len("?- "):], " % ")
		if err := json.Unmarshal([]byte(options), &request); found && err != nil {
			t.Fatal(err)
		}
		request.Goal = goal
		e, err := explain(t, db, request.Query, request.ExplainOptions)
		got := []string{"error " + codeOf(err)}
		if err == nil {
			got = outline(e)
		}
		text += strings.Join(got, "\n") + "\n"
		if !slices.Equal(got, step.expected) && !*rewriteTrees {
			t.Errorf("%s\n%s\nwant\n%s\nerror: %v", step.line, strings.Join(got, "\n"), strings.Join(step.expected, "\n"), err)
		}
	}
	return text
}

// expectedElisions matches the notes of the elided nodes that the tree of a small program may have.
var expectedElisions = regexp.MustCompile(`^(explained |false too|too costly|(\d+ )?more )|max_`)

// requireSound fails if an explanation has a gap that no bound accounts for, or shows a generated name.
func requireSound(t *testing.T, goal string, e *engine.Explanation) {
	t.Helper()
	for _, root := range e.Explanations {
		eachNode(&root, 1, func(n *engine.Node, _ int) {
			gap := n.Kind == apitypes.ElidedNode && !expectedElisions.MatchString(n.Note) || strings.Contains(n.Note, "found again")
			falseProof := n.Truth == engine.False && (n.Kind == apitypes.RuleNode || n.Kind == apitypes.FactNode)
			generatedName := strings.Contains(n.Goal+strings.Join(n.Residual, ""), "'$") && !strings.Contains(goal, "'$")
			if gap || falseProof || generatedName {
				t.Errorf("%s has the node %q in\n%.3000s", goal, n.Goal, strings.Join(outline(e), "\n"))
			}
		})
	}
}

func TestConformanceQueriesCanBeExplained(t *testing.T) {
	t.Parallel()
	for file, scripts := range readScripts(t, "testdata/conformance/*.txt") {
		for _, s := range scripts[:sized(len(scripts), 4)] {
			if strings.HasPrefix(s.steps[0].line, "rejected ") {
				continue
			}
			t.Run(filepath.Base(file)+"/"+s.title, func(t *testing.T) {
				db := openWithProgram(t, engine.Options{}, s.program)
				for _, step := range s.steps {
					if goal, ok := strings.CutPrefix(step.line, "?- "); ok {
						requireExplained(t, db, engine.Query{Goal: goal})
					} else if goal, ok := strings.CutPrefix(step.line, "?? "); ok {
						requireExplained(t, db, engine.Query{Goal: goal, Datalog: true})
					} else if step.writes() {
						step.write(t, db)
					}
				}
			})
		}
	}
}

// requireExplained fails unless an explanation has a sound tree for each answer of the query, or the same error.
func requireExplained(t *testing.T, db *engine.DB, query engine.Query) {
	t.Helper()
	e, err := explain(t, db, query, engine.ExplainOptions{})
	result, wantErr := db.Query(t.Context(), query)
	if err != nil || wantErr != nil {
		if codeOf(err) != codeOf(wantErr) {
			t.Errorf("%s: explaining it gave the error %v, and asking it %v", query.Goal, err, wantErr)
		}
		return
	}
	var got, want []engine.Truth
	for _, root := range e.Explanations {
		got = append(got, root.Truth)
	}
	for answer := range result.Answers() {
		want = append(want, answer.Truth)
	}
	if want == nil {
		want = []engine.Truth{engine.False}
	}
	if e.Truth != result.Truth || e.Truncated != result.Truncated || !slices.Equal(got, want) {
		t.Errorf("%s is %s with the answers %v, but explained as %s with %v", query.Goal, result.Truth, want, e.Truth, got)
	}
	requireSound(t, query.Goal, e)
}
