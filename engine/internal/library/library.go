// Package library holds the built-in predicates that are written as rules.
//
// A public predicate that calls one of its arguments must say so in a
// meta_predicate directive: the compiler relies on that to see what a rule can
// reach. '$sealed'(Name, Goal) calls a goal for the aggregate of that name.
package library

import (
	"embed"
	"io/fs"
	"strings"
)

//go:embed *.pl
var files embed.FS

// Source returns the text of the whole library.
func Source() string {
	var source strings.Builder
	// Reading embedded files cannot fail.
	names, _ := fs.Glob(files, "*.pl")
	for _, name := range names {
		text, _ := files.ReadFile(name)
		source.Write(text)
	}
	return source.String()
}
