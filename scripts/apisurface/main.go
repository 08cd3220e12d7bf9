// Command apisurface prints the public API of the module in the current folder as one Go file.
// The script .ci/check-api runs apidiff on the files of two commits.
//
// Running apidiff on the packages themselves is not enough, because it compares a type from
// another package by name alone. It would miss a field removed from an aliased internal type, and
// would report a break when such a type only moves. It also ignores struct tags. So in the file:
//
//   - Every exported name of every public package is declared under a flattened name:
//     engine.DB becomes Engine_DB.
//   - An internal type that has a public alias is declared in full under the name of the alias.
//   - A function, method, variable, constant or field is left out if its type mentions an internal
//     type that has no public alias. Other modules cannot name such a type.
//   - Each struct tag is a constant, so that renaming a JSON field changes a constant's value.
package main

import (
	"fmt"
	"os"
)

func main() {
	source, err := moduleSurface(".")
	if err == nil {
		_, err = os.Stdout.Write(source)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "apisurface:", err)
		os.Exit(1)
	}
}

// moduleSurface returns the Go file that declares the public API of the module in dir.
func moduleSurface(dir string) ([]byte, error) {
	m, err := loadModule(dir)
	if err != nil {
		return nil, err
	}
	return printSurface(m)
}
