// Command checkskips fails a test run in which a test skips unexpectedly.
//
//	go test -json ./... | go run ./scripts/checkskips LIST
//
// It prints what go test prints without -json: a line for each package, and the output of the tests
// that fail. It exits with 1 if a test fails, or skips without an entry in the file LIST.
//
// Each line of LIST is blank, a comment that starts with #, or an entry:
//
//	FOLDER TEST REASON
//
// FOLDER is the package's folder in the module. TEST is the full name of a test or subtest, or * for
// any test of the package. REASON is the rest of the line, and must occur in the message that the
// test skips with, so an entry does not excuse the same test when it skips for another reason.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
)

func main() {
	if len(os.Args) != 2 {
		fmt.Fprintln(os.Stderr, "usage: go test -json ./... | checkskips LIST")
		os.Exit(2)
	}
	if err := check(os.Args[1], os.Stdin, os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "checkskips:", err)
		os.Exit(1)
	}
}

// check prints the test run in events to out, and returns an error unless the run is acceptable.
func check(listFile string, events io.Reader, out io.Writer) error {
	list, err := readAllowList(listFile)
	if err != nil {
		return err
	}
	run, err := readTestRun(events, out)
	if err != nil {
		return err
	}

	unexpected := 0
	for _, skipped := range run.skips {
		if !list.allows(skipped) {
			unexpected++
			fmt.Fprintf(out, "\nUnexpected skip in %s:\n%s", skipped.test.pkg, skipped.output)
		}
	}
	switch {
	case unexpected > 0:
		return fmt.Errorf("unexpected skips: %d; make those tests run, or add them to %s", unexpected, listFile)
	case run.failed:
		return errors.New("tests failed")
	case run.passed == 0:
		return errors.New("no test ran")
	}
	return nil
}
