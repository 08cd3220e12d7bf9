package engine_test

import (
	"context"
	"encoding/json"
	"fmt"
	"math/big"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

// A script is one case of testdata/conformance, whose README gives the format.
type script struct {
	title, program string
	steps          []scriptStep
}

type scriptStep struct {
	line     string
	expected []string
}

func (s scriptStep) writes() bool { return s.line[0] == '+' || s.line[0] == '-' }

var (
	scriptStart = regexp.MustCompile(`(?m)^## `)
	stepStart   = regexp.MustCompile(`^(\?[-?] |[+-] \{|rejected |warned$)`)
)

func parseScripts(text string) []script {
	var scripts []script
	for _, block := range scriptStart.Split(strings.ReplaceAll(text, "\r\n", "\n"), -1)[1:] {
		lines := strings.Split(block, "\n")
		s := script{title: lines[0]}
		for _, line := range lines[1:] {
			switch {
			case stepStart.MatchString(line):
				s.steps = append(s.steps, scriptStep{line: line})
			case len(s.steps) == 0:
				s.program += line + "\n"
			case line != "":
				last := &s.steps[len(s.steps)-1]
				last.expected = append(last.expected, line)
			}
		}
		scripts = append(scripts, s)
	}
	return scripts
}

func TestConformance(t *testing.T) {
	t.Parallel()
	files, err := filepath.Glob("testdata/conformance/*.txt")
	if err != nil || len(files) == 0 {
		t.Fatalf("no scripts were found: %v", err)
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		scripts := parseScripts(string(text))
		for _, s := range scripts[:sized(len(scripts), 6)] {
			t.Run(filepath.Base(file)+"/"+s.title, s.runEverywhere)
		}
	}
}

func (s script) runEverywhere(t *testing.T) {
	if len(s.steps) == 0 {
		t.Fatal("the case has no steps")
	}
	t.Parallel()
	reversed := s
	reversed.steps = slices.Clone(s.steps)
	slices.Reverse(reversed.steps)
	for _, c := range configurations[:sized(len(configurations), 2)] {
		passed := t.Run(c.name, func(t *testing.T) { s.run(t, c) })
		if passed && !testing.Short() && c.eagerProcessors == 0 && c.cacheBytes >= 0 && len(s.steps) > 1 && !slices.ContainsFunc(s.steps, scriptStep.writes) {
			t.Run(c.name+" reversed", func(t *testing.T) { reversed.run(t, c) })
		}
		if t.Failed() {
			return
		}
	}
}

func (s script) run(t *testing.T, c configuration) {
	db := c.open(t)
	defer closeOrFail(t, db)
	loaded, err := db.PutProgram(t.Context(), "main", s.program)
	if code, ok := strings.CutPrefix(s.steps[0].line, "rejected "); ok {
		if codeOf(err) != code {
			t.Errorf("loading gave %q, want %s: %v", codeOf(err), code, err)
		}
		return
	}
	if err != nil {
		t.Fatalf("the program was refused: %v", err)
	}
	for _, step := range s.steps {
		switch {
		case step.line == "warned":
			if len(loaded.Warnings) == 0 {
				t.Error("the program loaded with no warning")
			}
		case step.writes():
			step.write(t, db)
		default:
			step.ask(t, db)
		}
	}
}

func (s scriptStep) write(t *testing.T, db *engine.DB) {
	facts := map[string][][]any{}
	for relation, rows := range decodeScriptObject(t, s.line[2:]) {
		for _, row := range rows.([]any) {
			facts[relation] = append(facts[relation], row.([]any))
		}
	}
	tx := engine.Transaction{Insert: facts}
	if s.line[0] == '-' {
		tx = engine.Transaction{Delete: facts}
	}
	if _, err := db.Write(t.Context(), tx); err != nil {
		t.Fatalf("%s: %v", s.line, err)
	}
}

func (s scriptStep) ask(t *testing.T, db *engine.DB) {
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	result, err := db.Query(ctx, engine.Query{Goal: s.line[len("?- "):], Datalog: strings.HasPrefix(s.line, "??")})
	got, want := []string{"error " + codeOf(err)}, s.expectedLines(t)
	if err == nil {
		got = resultLines(result)
		if problem := inconsistency(result); problem != "" {
			t.Errorf("%s\n%s", s.line, problem)
		}
	}
	if !slices.Contains(s.expected, "ordered") {
		slices.Sort(got)
		slices.Sort(want)
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s\nwant %q\ngot  %q\nerror: %v", s.line, want, got, err)
	}
}

func (s scriptStep) expectedLines(t *testing.T) []string {
	var lines []string
	for _, line := range s.expected {
		switch line[0] {
		case '=', '?':
			bindings, pending := strings.CutSuffix(line[2:], " if")
			lines = append(lines, answerLine(line[0] == '?', decodeScriptObject(t, bindings), pending))
		default:
			if line != "ordered" {
				lines = append(lines, line)
			}
		}
	}
	return lines
}

func resultLines(result *engine.Result) []string {
	var lines []string
	for answer := range result.Answers() {
		bindings := map[string]any{}
		for i, name := range result.Vars {
			bindings[name] = answer.Values[i]
		}
		lines = append(lines, answerLine(answer.Truth == engine.Undefined, bindings, len(answer.Constraints) > 0))
	}
	if len(lines) == 0 {
		lines = []string{"false"}
	}
	if result.Output != "" {
		lines = append(lines, "output "+strconv.Quote(result.Output))
	}
	return lines
}

func answerLine(undefined bool, bindings map[string]any, pending bool) string {
	var pairs []string
	for name, value := range bindings {
		pairs = append(pairs, name+" = "+sourceOf(value))
	}
	slices.Sort(pairs)
	line := fmt.Sprintf("%s {%s}", truthOf(undefined), strings.Join(pairs, ", "))
	if pending {
		line += " if"
	}
	return line
}

// decodeScriptObject reads a JSON object whose members are terms.
func decodeScriptObject(t *testing.T, text string) map[string]any {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	var object map[string]any
	if err := decoder.Decode(&object); err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	for name, member := range object {
		object[name] = scriptValue(member)
	}
	return object
}

func scriptValue(decoded any) any {
	switch v := decoded.(type) {
	case json.Number:
		if n, ok := new(big.Int).SetString(v.String(), 10); ok {
			return n
		}
		f, _ := v.Float64()
		return f
	case []any:
		for i := range v {
			v[i] = scriptValue(v[i])
		}
	case map[string]any:
		return engine.Compound{Functor: v["functor"].(string), Args: scriptValue(v["args"]).([]any)}
	case string:
		if v == "_" {
			return engine.Var{}
		}
	}
	return decoded
}
