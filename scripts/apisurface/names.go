package main

import (
	"go/types"
	"regexp"
	"strings"
)

// namer writes the module's types with flattened names, which join the package's folder and the
// name in one identifier: engine.DB becomes Engine_DB.
type namer struct {
	module *module
	// names has the flattened name of each defined type that the output declares.
	names map[*types.TypeName]string
	// undeclared lists the types in names whose declarations have yet to be printed.
	undeclared []*types.TypeName
	// imports has the paths of the other modules' packages that the output refers to.
	imports map[string]bool
}

// newNamer names each defined type that has a public name. A type with several public names takes
// the first in sorted order, whichever package defines the type, so moving the definition does not
// change the output.
func newNamer(m *module) *namer {
	n := &namer{module: m, names: map[*types.TypeName]string{}, imports: map[string]bool{}}
	for _, object := range m.exportedObjects() {
		if _, isType := object.(*types.TypeName); !isType {
			continue
		}
		named, isNamed := types.Unalias(object.Type()).(*types.Named)
		if isNamed && m.contains(named.Obj().Pkg()) && n.names[named.Obj()] == "" {
			n.add(named.Obj(), n.flatName(object))
		}
	}
	return n
}

func (n *namer) add(defined *types.TypeName, name string) {
	n.names[defined] = name
	n.undeclared = append(n.undeclared, defined)
}

// flatName joins an object's folder and name: httpapi/client.New becomes Httpapi_client_New.
// The result is exported only if the object is.
func (n *namer) flatName(object types.Object) string {
	folder := strings.TrimPrefix(object.Pkg().Path(), n.module.path+"/")
	name := identifier(folder) + "_" + object.Name()
	if object.Exported() {
		return strings.ToUpper(name[:1]) + name[1:]
	}
	return name
}

var notInIdentifier = regexp.MustCompile(`\W`)

func identifier(importPath string) string {
	return notInIdentifier.ReplaceAllString(importPath, "_")
}

// qualifiedName matches a type's name in the form that typeSource asks go/types for: «import
// path».Name.
var qualifiedName = regexp.MustCompile(`«([^»]+)»\.([\pL\pN_]+)`)

// generatedName matches the name that the compiler gives an unnamed result when the function
// returns from inside a loop over an iterator.
var generatedName = regexp.MustCompile(`#rv\d+`)

// typeSource returns Go source for t. The result is not public, and must be left out of the
// output, if t mentions an internal type that has no public alias.
func (n *namer) typeSource(t types.Type) (source string, public bool) {
	packages := map[string]*types.Package{}
	qualified := types.TypeString(t, func(pkg *types.Package) string {
		packages[pkg.Path()] = pkg
		return "«" + pkg.Path() + "»"
	})
	qualified = generatedName.ReplaceAllString(qualified, "_")
	public = true
	source = qualifiedName.ReplaceAllStringFunc(qualified, func(match string) string {
		parts := qualifiedName.FindStringSubmatch(match)
		object := packages[parts[1]].Scope().Lookup(parts[2])
		name, ok := n.typeName(object.(*types.TypeName))
		public = public && ok
		return name
	})
	return source, public
}

// typeName is typeSource for a single defined type or alias.
func (n *namer) typeName(object *types.TypeName) (source string, public bool) {
	path := object.Pkg().Path()
	switch {
	case !n.module.contains(object.Pkg()):
		n.imports[path] = true
		return identifier(path) + "." + object.Name(), true
	case object.IsAlias():
		return n.typeSource(types.Unalias(object.Type()))
	case n.names[object] != "":
		return n.names[object], true
	case isInternal(path):
		return "", false
	}
	// An exported name exposes an unexported type, so callers can use its fields and methods.
	n.add(object, n.flatName(object))
	return n.names[object], true
}
