package main

import (
	"bytes"
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

const sampleTests = `package sample
import ("os"; "testing")
func TestPass(t *testing.T)  { t.Log("chatter") }
func TestSkip(t *testing.T)  { t.Skip("swipl is not installed") }
func TestOuter(t *testing.T) { t.Run("inner", func(t *testing.T) { t.Skip("too slow") }) }
func TestFail(t *testing.T)  { t.Error("wrong answer") }
func TestCrash(t *testing.T) { t.Log("last words"); os.Exit(3) }
`

// sampleModule returns the folder of a module that has the packages sample, untested and broken.
func sampleModule(t *testing.T) string {
	t.Helper()
	dir := t.TempDir()
	err := os.CopyFS(dir, fstest.MapFS{
		"go.mod":                {Data: []byte("module " + strings.TrimSuffix(modulePrefix, "/") + "\ngo 1.26\n")},
		"sample/sample_test.go": {Data: []byte(sampleTests)},
		"untested/untested.go":  {Data: []byte("package untested")},
		"broken/broken_test.go": {Data: []byte("package broken; var _ = missing")},
	})
	if err != nil {
		t.Fatal(err)
	}
	return dir
}

// goTestJSON returns the events of a real run of go test, whether or not its tests pass.
func goTestJSON(t *testing.T, dir, args string) []byte {
	t.Helper()
	command := exec.CommandContext(t.Context(), "go", strings.Fields("test -json -vet=off "+args)...)
	command.Dir = dir
	events, err := command.Output()
	if _, exited := errors.AsType[*exec.ExitError](err); err != nil && !exited {
		t.Fatal(err)
	}
	return events
}

func TestCheck(t *testing.T) {
	const (
		skipping   = "-run Pass|Skip ./sample ./untested"
		nested     = "-run Outer ./sample"
		unexpected = "unexpected skips: 1"
	)
	dir := sampleModule(t)
	eventsByArgs := map[string][]byte{}
	for _, c := range []struct{ name, args, list, wantError, wantOutput string }{
		{"listed skip", skipping, "# Why.\n\nsample  TestSkip  not installed\n", "", "ok  \t" + modulePrefix + "sample"},
		{"any test of a package", skipping, "sample * not installed", "", "[no test files]"},
		{"unlisted skip", skipping, "", unexpected, "swipl is not installed\n--- SKIP: TestSkip"},
		{"another reason", skipping, "sample TestSkip too slow", unexpected, ""},
		{"another test", skipping, "sample TestPass not installed", unexpected, ""},
		{"another package", skipping, "untested * not installed", unexpected, ""},
		{"entry without a reason", skipping, "\nsample TestSkip", ":2: an entry needs", ""},
		{"listed subtest", nested, "sample TestOuter/inner too slow", "", ""},
		{"unlisted subtest", nested, "sample TestOuter too slow", unexpected, "TestOuter/inner"},
		{"failure", "-run Pass|Fail ./sample", "", "tests failed", "wrong answer\n--- FAIL: TestFail"},
		{"crash", "-run Pass|Crash ./sample", "", "tests failed", "last words\nFAIL\t" + modulePrefix + "sample"},
		{"build error", "./broken", "", "tests failed", "undefined: missing"},
		{"no tests", "./untested", "", "no test ran", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			if eventsByArgs[c.args] == nil {
				eventsByArgs[c.args] = goTestJSON(t, dir, c.args)
			}
			listFile := filepath.Join(t.TempDir(), "list")
			if err := os.WriteFile(listFile, []byte(c.list), 0o600); err != nil {
				t.Fatal(err)
			}
			var out strings.Builder
			err := check(listFile, bytes.NewReader(eventsByArgs[c.args]), &out)
			if (err == nil) != (c.wantError == "") || err != nil && !strings.Contains(err.Error(), c.wantError) {
				t.Errorf("got error %v, want %q", err, c.wantError)
			}
			if !strings.Contains(out.String(), c.wantOutput) {
				t.Errorf("the output lacks %q:\n%s", c.wantOutput, &out)
			}
			for _, noise := range []string{"chatter", "=== RUN", "PASS"} {
				if strings.Contains(out.String(), noise) {
					t.Errorf("the output has %q, which go test does not print:\n%s", noise, &out)
				}
			}
		})
	}
}
