package layout

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "write the exported API to "+apiFile)

const apiFile = "testdata/api.txt"

// public has the packages that other programs import and, where that is not all, the names meant for them.
var public = map[string][]string{
	"config": nil, "engine": nil, "httpapi": nil, "httpapi/client": nil,
	"storage": {"Compact", "Restore", "Summary", "Verify"},
}

func TestExportedAPI(t *testing.T) {
	got := exportedAPI(t)
	if *update {
		if err := os.WriteFile(apiFile, []byte(strings.Join(got, "\n")+"\n"), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	want := strings.Split(strings.TrimSpace(read(t, apiFile)), "\n")
	for _, line := range want {
		if !slices.Contains(got, line) {
			t.Errorf("gone or changed, which breaks callers: %s", line)
		}
	}
	for _, line := range got {
		if !slices.Contains(want, line) {
			t.Errorf("new: %s\nto keep it for good, run: go test ./internal/layout -update", line)
		}
	}
}

// exportedAPI returns a sorted line for each name, field and method.
func exportedAPI(t *testing.T) []string {
	args, compiled := []string{"-export", "-deps"}, map[string]string{}
	for folder := range public {
		args = append(args, module+folder)
	}
	for _, p := range list(t, args...) {
		compiled[p.ImportPath] = p.Export
	}
	imports := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(compiled[path]) })
	lines := api{}
	for folder, only := range public {
		p, err := imports.Import(module + folder)
		if err != nil {
			t.Fatal(err)
		}
		for _, name := range p.Scope().Names() {
			if token.IsExported(name) && (only == nil || slices.Contains(only, name)) {
				lines.addObject(p.Name()+"."+name, p.Scope().Lookup(name))
			}
		}
	}
	return slices.Sorted(maps.Keys(lines))
}

type api map[string]bool

func (a api) add(name, what string, t types.Type) {
	if f, ok := t.(*types.Signature); ok {
		t = types.NewSignatureType(nil, nil, nil, unnamed(f.Params()), unnamed(f.Results()), f.Variadic())
	}
	a[name+" "+what+types.TypeString(t, (*types.Package).Name)] = true
}

// unnamed drops the names of parameters, on which no caller depends.
func unnamed(parameters *types.Tuple) *types.Tuple {
	var bare []*types.Var
	for v := range parameters.Variables() {
		bare = append(bare, types.NewParam(token.NoPos, nil, "", v.Type()))
	}
	return types.NewTuple(bare...)
}

func (a api) addObject(name string, object types.Object) {
	switch object := object.(type) {
	case *types.Const:
		a.add(name, fmt.Sprintf("const %s ", object.Val().ExactString()), object.Type())
	case *types.TypeName:
		if object.IsAlias() {
			a.add(name, "= ", types.Unalias(object.Type()))
		}
		a.addType(name, "", object.Type().Underlying())
		for method := range types.NewMethodSet(types.NewPointer(object.Type())).Methods() {
			if method.Obj().Exported() {
				a.add(name+"."+method.Obj().Name(), "", method.Type())
			}
		}
	default:
		a.add(name, "", object.Type())
	}
}

// addType gives each field of a struct its own line, so that a new one changes no other.
func (a api) addType(name, what string, t types.Type) {
	fields, ok := t.(*types.Struct)
	if !ok {
		a.add(name, what, t)
		return
	}
	a[name+" "+what+"struct"] = true
	for i := range fields.NumFields() {
		field, what := fields.Field(i), ""
		if field.Embedded() {
			what = "embedded "
		}
		if tag := fields.Tag(i); tag != "" {
			what += "`" + tag + "` "
		}
		if field.Exported() {
			a.addType(name+"."+field.Name(), what, field.Type())
		}
	}
}
