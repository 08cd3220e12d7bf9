package main

import (
	"fmt"
	"os"
	"slices"
	"strings"
)

const modulePrefix = "github.com/ddbd/ddbd/"

// allowList holds the skips that do not fail a run.
type allowList []allowedSkip

// allowedSkip is an entry of the list. It allows the named test, or any test for "*", to skip in
// the package in folder, if the test's output contains reason.
type allowedSkip struct {
	folder, test, reason string
}

func readAllowList(file string) (allowList, error) {
	content, err := os.ReadFile(file)
	if err != nil {
		return nil, err
	}
	var list allowList
	for i, line := range strings.Split(string(content), "\n") {
		words := strings.Fields(line)
		if len(words) == 0 || strings.HasPrefix(words[0], "#") {
			continue
		}
		if len(words) < 3 {
			return nil, fmt.Errorf("%s:%d: an entry needs a folder, a test and a reason", file, i+1)
		}
		list = append(list, allowedSkip{folder: words[0], test: words[1], reason: strings.Join(words[2:], " ")})
	}
	return list, nil
}

func (l allowList) allows(skipped skip) bool {
	return slices.ContainsFunc(l, func(entry allowedSkip) bool {
		samePackage := modulePrefix+entry.folder == skipped.test.pkg
		sameTest := entry.test == "*" || entry.test == skipped.test.name
		return samePackage && sameTest && strings.Contains(skipped.output, entry.reason)
	})
}
