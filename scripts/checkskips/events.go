package main

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// event is a line of go test -json, which 'go doc cmd/test2json' describes.
type event struct {
	Action, Package, Test, Output string
}

type testID struct {
	pkg, name string
}

// skip is a test that skipped, with everything that it printed.
type skip struct {
	test   testID
	output string
}

// testRun is the outcome of a run of go test.
type testRun struct {
	passed int  // the number of tests that passed
	failed bool // whether a test, a package or a build failed
	skips  []skip

	out io.Writer
	// running holds the output of each unfinished test, by package and then by test name.
	running map[string]map[string][]byte
}

// readTestRun reads go test -json to its end, printing the ordinary output to out as it arrives.
func readTestRun(events io.Reader, out io.Writer) (*testRun, error) {
	run := &testRun{out: out, running: map[string]map[string][]byte{}}
	lines := bufio.NewReader(events)
	for {
		line, err := lines.ReadBytes('\n')
		var e event
		switch {
		case json.Unmarshal(line, &e) != nil:
			fmt.Fprintf(out, "%s", line)
		case e.Test == "":
			run.handlePackageEvent(e)
		default:
			run.handleTestEvent(e)
		}
		if errors.Is(err, io.EOF) {
			return run, nil
		}
		if err != nil {
			return nil, err
		}
	}
}

func (r *testRun) handlePackageEvent(e event) {
	switch e.Action {
	case "output", "build-output":
		if strings.HasPrefix(e.Output, "FAIL") {
			r.printUnfinished(e.Package)
		}
		if e.Output != "PASS\n" {
			fmt.Fprint(r.out, e.Output)
		}
	case "fail", "build-fail":
		r.failed = true
		r.printUnfinished(e.Package)
	}
}

// printUnfinished prints the output of the tests that a crash or a timeout of pkg cut short.
func (r *testRun) printUnfinished(pkg string) {
	outputs := r.running[pkg]
	for _, name := range slices.Sorted(maps.Keys(outputs)) {
		fmt.Fprintf(r.out, "--- UNFINISHED: %s\n%s", name, outputs[name])
	}
	delete(r.running, pkg)
}

func (r *testRun) handleTestEvent(e event) {
	if r.running[e.Package] == nil {
		r.running[e.Package] = map[string][]byte{}
	}
	outputs := r.running[e.Package]
	switch e.Action {
	case "output":
		// Lines such as "=== RUN" appear only because -json implies -v.
		if !strings.HasPrefix(e.Output, "=== ") {
			outputs[e.Test] = append(outputs[e.Test], e.Output...)
		}
		return
	case "pass":
		r.passed++
	case "fail":
		r.failed = true
		fmt.Fprintf(r.out, "%s", outputs[e.Test])
	case "skip":
		r.skips = append(r.skips, skip{test: testID{e.Package, e.Test}, output: string(outputs[e.Test])})
	default:
		return
	}
	delete(outputs, e.Test)
}
