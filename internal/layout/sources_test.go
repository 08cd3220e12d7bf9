// Package layout tests rules that hold for the whole source tree, such as which way imports point.
package layout

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path"
	"strings"
	"testing"
)

// repository is the root of the source tree.
var repository = os.DirFS("../..")

// sourceFile is a parsed Go file.
type sourceFile struct {
	path      string // from the root of the tree, with forward slashes
	syntax    *ast.File
	positions *token.FileSet
}

func (f sourceFile) isTest() bool {
	return strings.HasSuffix(f.path, "_test.go")
}

// position returns the file, line and column at which node starts.
func (f sourceFile) position(node ast.Node) token.Position {
	return f.positions.Position(node.Pos())
}

// parseTree parses the Go files of every package in the tree, for every operating system.
func parseTree(t *testing.T) []sourceFile {
	t.Helper()
	var files []sourceFile
	err := fs.WalkDir(repository, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil {
			return err
		}
		if entry.IsDir() && name != "." && ignoredByGo(entry.Name()) {
			return fs.SkipDir
		}
		if !entry.IsDir() && path.Ext(name) == ".go" && !ignoredByGo(entry.Name()) {
			files = append(files, parseSource(t, name, readFile(t, name)))
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return files
}

// ignoredByGo reports whether the go command leaves out a file or folder with this name.
func ignoredByGo(name string) bool {
	return name == "testdata" || name == "vendor" || name[0] == '.' || name[0] == '_'
}

func parseSource(t *testing.T, name, source string) sourceFile {
	t.Helper()
	positions := token.NewFileSet()
	syntax, err := parser.ParseFile(positions, name, source, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		t.Fatal(err)
	}
	return sourceFile{path: name, syntax: syntax, positions: positions}
}

// readFile returns the content of a file of the tree, with Unix line endings.
func readFile(t *testing.T, name string) string {
	t.Helper()
	content, err := fs.ReadFile(repository, name)
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(content), "\r\n", "\n")
}
