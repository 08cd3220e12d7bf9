package main

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"os"
	"strings"
	"testing"
	"testing/fstest"
)

// surfaceOf returns the surface of a module with the given files, after checking that it compiles.
// Each run of white space in the result is a single space.
func surfaceOf(t *testing.T, files map[string]string) string {
	t.Helper()
	tree := fstest.MapFS{"go.mod": {Data: []byte("module example.com/m\ngo 1.26\n")}}
	for name, content := range files {
		tree[name] = &fstest.MapFile{Data: []byte(content)}
	}
	dir := t.TempDir()
	if err := os.CopyFS(dir, tree); err != nil {
		t.Fatal(err)
	}
	source, err := moduleSurface(dir)
	if err != nil {
		t.Fatal(err)
	}
	positions := token.NewFileSet()
	file, err := parser.ParseFile(positions, "surface.go", source, 0)
	if err != nil {
		t.Fatal(err)
	}
	checker := types.Config{Importer: importer.Default()}
	if _, err := checker.Check("surface", positions, []*ast.File{file}, nil); err != nil {
		t.Fatalf("%v in:\n%s", err, source)
	}
	return strings.Join(strings.Fields(string(source)), " ")
}

func TestSurfaceHasWhatOtherModulesCanUse(t *testing.T) {
	surface := surfaceOf(t, map[string]string{
		"cmd/tool/main.go": "package main; func OmittedCommand() {}; func main() {}",
		"internal/in/in.go": `package in
			type Row struct { Count int "json:\"count\""; OmittedField Word }
			func (Row) ByValue() {}
			func (*Row) ByPointer() {}
			type Word int`,
		"api/api.go": `package api
			import ("io"; "time"; "example.com/m/internal/in")
			type Row = in.Row
			type Result struct { Row; omittedSlice []int }
			type Source interface { Next() in.Row; OmittedMethod() in.Word }
			type handle struct { ID int }
			const Third, Timeout = 1.0 / 3, time.Second
			var Default *Row
			func Open(names ...string) handle { return handle{} }
			func First(all func(func(int) bool)) int { for n := range all { return n }; return 0 }
			func OmittedFunction(io.Reader, in.Word) {}`,
	})
	for _, want := range []string{
		"type Api_Row struct { Count int promoted_Api_Row }",
		`const Api_Row_Count_tag = "json:\"count\""`,
		"func (Api_Row) ByValue()",
		"func (*Api_Row) ByPointer()",
		"type Api_Result struct { Row Api_Row _ func() promoted_Api_Result }",
		"type promoted_Api_Result struct { Count int }",
		"func (*Api_Result) ByPointer()",
		"type Api_Source interface { Next() Api_Row sealed() }",
		"type api_handle struct { ID int",
		"const Api_Third = 1.0 * 1 / 3",
		"const Api_Timeout time.Duration = 1000000000",
		"var Api_Default *Api_Row",
		"func Api_Open(names ...string) api_handle",
	} {
		if !strings.Contains(surface, want) {
			t.Errorf("the surface lacks %q:\n%s", want, surface)
		}
	}
	if strings.Contains(strings.ToLower(surface), "omitted") {
		t.Errorf("the surface has a name that other modules cannot use:\n%s", surface)
	}
}

func TestMovingATypeBehindAnAliasKeepsTheSurface(t *testing.T) {
	before := surfaceOf(t, map[string]string{
		"api/api.go": "package api; type Row struct{ Next *Row }; func First() Row { return Row{} }",
	})
	after := surfaceOf(t, map[string]string{
		"internal/in/in.go": "package in; type Tuple struct{ Next *Tuple }",
		"api/api.go":        `package api; import "example.com/m/internal/in"; type Row = in.Tuple; func First() Row { return Row{} }`,
	})
	if before != after {
		t.Errorf("before the move:\n%s\nafter it:\n%s", before, after)
	}
}
