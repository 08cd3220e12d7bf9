package layout

import (
	"go/ast"
	"go/token"
	"testing"
)

// A reader takes the header of an if or switch statement for a test, and overlooks a change of
// state in it. So a header may only declare variables, or assign to err alone.
func TestHeadersDoNotChangeState(t *testing.T) {
	for _, file := range parseTree(t) {
		for _, statement := range stateChangesInHeaders(file) {
			t.Errorf("%s: move this statement out of the header, to a line of its own", file.position(statement))
		}
	}
}

func TestStateChangesInHeadersAreFound(t *testing.T) {
	for statement, want := range map[string]int{
		"if ok {}":                           0,
		"if v, err := f(); err != nil {}":    0,
		"if err = f(); err != nil {}":        0,
		"switch v := x.(type) {}":            0,
		"for i = 0; i < n; i++ {}":           0,
		"if v, err = f(); err != nil {}":     1,
		"if s.err = f(); s.err != nil {}":    1,
		"if n++; n > 1 {}":                   1,
		"if ok {} else if f(); ok {}":        1,
		"switch n += 2; n {}":                1,
		"switch x = f(); x.(type) {}":        1,
		"go func() { if x = 0; x > y {} }()": 1,
	} {
		file := parseSource(t, "p.go", "package p; func f() { "+statement+" }")
		if got := len(stateChangesInHeaders(file)); got != want {
			t.Errorf("found %d, want %d, in: %s", got, want, statement)
		}
	}
}

func stateChangesInHeaders(file sourceFile) []ast.Stmt {
	var changes []ast.Stmt
	for node := range ast.Preorder(file.syntax) {
		var header ast.Stmt
		switch node := node.(type) {
		case *ast.IfStmt:
			header = node.Init
		case *ast.SwitchStmt:
			header = node.Init
		case *ast.TypeSwitchStmt:
			header = node.Init
		}
		if header != nil && !allowedInHeader(header) {
			changes = append(changes, header)
		}
	}
	return changes
}

func allowedInHeader(statement ast.Stmt) bool {
	assignment, ok := statement.(*ast.AssignStmt)
	if !ok {
		return false
	}
	if assignment.Tok == token.DEFINE {
		return true
	}
	target, ok := assignment.Lhs[0].(*ast.Ident)
	return ok && target.Name == "err" && len(assignment.Lhs) == 1
}
