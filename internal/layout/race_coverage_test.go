package layout

import (
	"go/ast"
	"go/build/constraint"
	"go/types"
	"regexp"
	"slices"
	"testing"
)

// CI fails on a test that skips in the race run without being listed in .ci/allowed-skips-race.
// This test forbids the ways of leaving that run which are not reported as a skip.
func TestNoTestLeavesTheRaceRunSilently(t *testing.T) {
	for _, file := range parseTree(t) {
		if !file.isTest() {
			continue
		}
		for _, node := range silentExits(file) {
			t.Errorf("%s: this hides a test from the race run; do less work under -short, or call t.Skip", file.position(node))
		}
	}
}

func TestSilentExitsAreFound(t *testing.T) {
	for source, want := range map[string]int{
		"//go:build unix && !race\n\npackage p":                       1,
		"//go:build unix\n\npackage p":                                0,
		"package p; func f() { if testing.Short() || x { return } }":  1,
		"package p; func f() { if !testing.Short() { return } }":      0,
		"package p; func f() { if testing.Short() { t.Skip() } }":     0,
		"package p; func f() int { if testing.Short() { return 1 } }": 0,
	} {
		if got := len(silentExits(parseSource(t, "p_test.go", source))); got != want {
			t.Errorf("found %d, want %d, in: %s", got, want, source)
		}
	}
}

var (
	notRace   = regexp.MustCompile(`!race\b`)
	whenShort = regexp.MustCompile(`(^|[^!])testing\.Short\(\)`)
)

// silentExits returns each !race build constraint, and each if statement that returns under -short.
func silentExits(file sourceFile) []ast.Node {
	var exits []ast.Node
	for _, group := range file.syntax.Comments {
		for _, comment := range group.List {
			if constraint.IsGoBuild(comment.Text) && notRace.MatchString(comment.Text) {
				exits = append(exits, comment)
			}
		}
	}
	for node := range ast.Preorder(file.syntax) {
		branch, ok := node.(*ast.IfStmt)
		if ok && whenShort.MatchString(types.ExprString(branch.Cond)) && slices.ContainsFunc(branch.Body.List, isBareReturn) {
			exits = append(exits, branch)
		}
	}
	return exits
}

func isBareReturn(statement ast.Stmt) bool {
	exit, ok := statement.(*ast.ReturnStmt)
	return ok && len(exit.Results) == 0
}
