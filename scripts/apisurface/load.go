package main

import (
	"bytes"
	"encoding/json"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
)

// module holds the type information of a Go module.
type module struct {
	path   string
	public []*types.Package // the packages that other modules can import, sorted by path
}

// listedPackage is a package as go list describes it.
type listedPackage struct {
	ImportPath, Name string
	GoFiles          []string
	Export           string // the file that holds the compiled package's type information
	Module           struct{ Path string }
}

// loadModule compiles the public packages of the module in dir and reads their types.
func loadModule(dir string) (*module, error) {
	all, err := goList(dir, "-json=ImportPath,Name,GoFiles,Module", "./...")
	if err != nil {
		return nil, err
	}
	var paths []string
	for _, listed := range all {
		if listed.Name != "main" && len(listed.GoFiles) > 0 && !isInternal(listed.ImportPath) {
			paths = append(paths, listed.ImportPath)
		}
	}
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s has no public packages", dir)
	}
	slices.Sort(paths)

	compiled, err := goList(dir, append([]string{"-json=ImportPath,Export", "-export", "-deps"}, paths...)...)
	if err != nil {
		return nil, err
	}
	exportFiles := map[string]string{}
	for _, listed := range compiled {
		exportFiles[listed.ImportPath] = listed.Export
	}
	packages := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) {
		return os.Open(exportFiles[path])
	})

	m := &module{path: all[0].Module.Path}
	for _, path := range paths {
		pkg, err := packages.Import(path)
		if err != nil {
			return nil, err
		}
		m.public = append(m.public, pkg)
	}
	return m, nil
}

func goList(dir string, args ...string) ([]listedPackage, error) {
	command := exec.Command("go", append([]string{"list"}, args...)...)
	command.Dir = dir
	command.Stderr = os.Stderr
	output, err := command.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w", err)
	}
	var packages []listedPackage
	decoder := json.NewDecoder(bytes.NewReader(output))
	for decoder.More() {
		var listed listedPackage
		if err := decoder.Decode(&listed); err != nil {
			return nil, fmt.Errorf("go list: %w", err)
		}
		packages = append(packages, listed)
	}
	return packages, nil
}

// contains reports whether pkg belongs to the module.
func (m *module) contains(pkg *types.Package) bool {
	return pkg != nil && strings.HasPrefix(pkg.Path()+"/", m.path+"/")
}

// exportedObjects returns the exported names of all public packages, sorted by package and name.
func (m *module) exportedObjects() []types.Object {
	var objects []types.Object
	for _, pkg := range m.public {
		for _, name := range pkg.Scope().Names() {
			if token.IsExported(name) {
				objects = append(objects, pkg.Scope().Lookup(name))
			}
		}
	}
	return objects
}

func isInternal(importPath string) bool {
	return slices.Contains(strings.Split(importPath, "/"), "internal")
}
