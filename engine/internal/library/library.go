// Package library holds the built-in predicates that are written as rules, in the .pl files of this
// folder.
//
// A predicate whose name starts with $ is private. It is defined either in these files or in
// package builtin, which documents it.
//
// A public predicate that calls one of its arguments must say so in a meta_predicate directive,
// because the compiler relies on the directive to see what a rule can reach.
//
// '$sealed'(Name, Goal) is a control construct that only the library can use. It calls Goal for the
// predicate Name, which needs all of Goal's solutions in one pass. If Goal has to wait for an
// incomplete table, the query gets an unstratified error that mentions Name.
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
