package main

import (
	"bytes"
	"fmt"
	"go/constant"
	"go/format"
	"go/types"
	"maps"
	"slices"
	"strings"
)

// printer collects the declarations of the output.
type printer struct {
	namer        *namer
	declarations bytes.Buffer
}

// printSurface returns the Go file that declares the public API of m.
func printSurface(m *module) ([]byte, error) {
	p := &printer{namer: newNamer(m)}
	for _, object := range m.exportedObjects() {
		p.printObject(object)
	}
	// Printing one type can add others to the list.
	for i := 0; i < len(p.namer.undeclared); i++ {
		if err := p.printDefinedType(p.namer.undeclared[i]); err != nil {
			return nil, err
		}
	}

	file := bytes.NewBufferString("package surface\n")
	for _, path := range slices.Sorted(maps.Keys(p.namer.imports)) {
		// The only declaration that needed a package may have been left out.
		if bytes.Contains(p.declarations.Bytes(), []byte(identifier(path)+".")) {
			fmt.Fprintf(file, "import %s %q\n", identifier(path), path)
		}
	}
	file.Write(p.declarations.Bytes())
	return format.Source(file.Bytes())
}

func (p *printer) line(format string, args ...any) {
	fmt.Fprintf(&p.declarations, format+"\n", args...)
}

// printObject declares a constant, variable, function or alias. It leaves defined types to
// printDefinedType.
func (p *printer) printObject(object types.Object) {
	name := p.namer.flatName(object)
	source, public := p.namer.typeSource(object.Type())
	if !public {
		return
	}
	switch object := object.(type) {
	case *types.Const:
		if strings.HasPrefix(source, "untyped ") {
			source = ""
		}
		value := object.Val().ExactString()
		if object.Val().Kind() == constant.Float {
			value = "1.0 * " + value // the exact form is a fraction such as 1/3
		}
		p.line("const %s %s = %s", name, source, value)
	case *types.Var:
		p.line("var %s %s", name, source)
	case *types.Func:
		p.line("func %s%s { panic(0) }", name, strings.TrimPrefix(source, "func"))
	case *types.TypeName:
		if source != name {
			p.line("type %s = %s", name, source)
		}
	}
}

func (p *printer) printDefinedType(object *types.TypeName) error {
	name := p.namer.names[object]
	defined := object.Type().(*types.Named)
	if defined.TypeParams().Len() > 0 {
		return fmt.Errorf("%s is generic, and printDefinedType cannot print type parameters", defined)
	}
	switch underlying := defined.Underlying().(type) {
	case *types.Interface:
		p.printInterface(name, underlying)
		return nil
	case *types.Struct:
		p.printStruct(name, defined)
	default:
		source, public := p.namer.typeSource(underlying)
		if !public {
			source = "struct{}"
		}
		p.line("type %s %s", name, source)
	}
	p.printMethods(name, defined)
	return nil
}

func (p *printer) printInterface(name string, underlying *types.Interface) {
	implementable := true
	p.line("type %s interface {", name)
	for method := range underlying.Methods() {
		if source, public := p.memberType(method); public {
			p.line("%s%s", method.Name(), strings.TrimPrefix(source, "func"))
		} else {
			implementable = false
		}
	}
	if !implementable {
		// An unexported method tells apidiff that adding a method breaks no other module.
		p.line("sealed()")
	}
	p.line("}")
}

// printStruct prints an embedded field as an ordinary field, and gathers all promoted fields in one
// embedded struct. As in the original, a caller can select those but not set them in a literal.
func (p *printer) printStruct(name string, defined *types.Named) {
	underlying := defined.Underlying().(*types.Struct)
	p.line("type %s struct {", name)
	p.printFields(slices.Collect(underlying.Fields()))
	if !types.Comparable(defined) {
		p.line("_ func()") // the field that forbids == may have been left out
	}
	p.line("promoted_%s\n}", name)

	p.line("type promoted_%s struct {", name)
	p.printFields(promotedFields(defined))
	p.line("}")

	for i := range underlying.NumFields() {
		field := underlying.Field(i)
		if _, public := p.memberType(field); public && underlying.Tag(i) != "" {
			p.line("const %s_%s_tag = %q", name, field.Name(), underlying.Tag(i))
		}
	}
}

func (p *printer) printFields(fields []*types.Var) {
	for _, field := range fields {
		if source, public := p.memberType(field); public {
			p.line("%s %s", field.Name(), source)
		}
	}
}

// printMethods prints the methods of a type that is not an interface, promoted methods included.
func (p *printer) printMethods(name string, defined *types.Named) {
	valueMethods := types.NewMethodSet(defined)
	for selection := range types.NewMethodSet(types.NewPointer(defined)).Methods() {
		method := selection.Obj()
		source, public := p.memberType(method)
		if !public {
			continue
		}
		receiver := name
		if valueMethods.Lookup(method.Pkg(), method.Name()) == nil {
			receiver = "*" + name
		}
		p.line("func (%s) %s%s { panic(0) }", receiver, method.Name(), strings.TrimPrefix(source, "func"))
	}
}

// memberType returns the type of a field or method, and whether the member is in the public API.
func (p *printer) memberType(member types.Object) (source string, public bool) {
	if !member.Exported() {
		return "", false
	}
	return p.namer.typeSource(member.Type())
}

// promotedFields returns the fields that a selector on outer reaches through embedded structs.
func promotedFields(outer types.Type) []*types.Var {
	var promoted []*types.Var
	visited := map[*types.Struct]bool{}
	var visit func(t types.Type)
	visit = func(t types.Type) {
		if pointer, ok := t.Underlying().(*types.Pointer); ok {
			t = pointer.Elem()
		}
		inner, ok := t.Underlying().(*types.Struct)
		if !ok || visited[inner] {
			return
		}
		visited[inner] = true
		for field := range inner.Fields() {
			selected, path, _ := types.LookupFieldOrMethod(outer, true, field.Pkg(), field.Name())
			if selected == field && len(path) > 1 {
				promoted = append(promoted, field)
			}
			if field.Embedded() {
				visit(field.Type())
			}
		}
	}
	visit(outer)
	return promoted
}
