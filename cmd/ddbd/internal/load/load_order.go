package load

import (
	"cmp"
	"context"
	"io"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// A destination is a local database or a server that files are loaded into.
type destination interface {
	// storeRows loads a file of rows, and prints its warnings.
	storeRows(ctx context.Context, file File) error
	// storePrograms applies a transaction of programs. If it succeeds, the destination may tell the
	// user that the programs in report are stored.
	storePrograms(ctx context.Context, tx engine.Transaction, report []program) (engine.TransactionResult, error)
}

// loadAll stores the files in an order that does not depend on the one given. The programs come
// after the relations that they are checked against, and before those that they declare, whose
// files are read with the declared columns.
func loadAll(ctx context.Context, to destination, files []File, stderr io.Writer) error {
	programs, err := readPrograms(files)
	if err != nil {
		return err
	}
	declared := declaredNames(programs)
	var before, after []File
	for _, file := range files {
		switch {
		case file.IsProgram:
		case declared[file.Name] || file.Name == "" && len(declared) > 0:
			after = append(after, file)
		default:
			before = append(before, file)
		}
	}
	if err := storeAllRows(ctx, to, before); err != nil || len(programs) == 0 {
		return err
	}
	if err := storePrograms(ctx, to, programs, files, stderr); err != nil {
		return err
	}
	return storeAllRows(ctx, to, after)
}

// storeAllRows loads files of rows. One that breaks a constraint may refer to the rows of a later
// one, so it is tried again after those.
func storeAllRows(ctx context.Context, to destination, files []File) error {
	var refused []File
	var firstRefusal error
	for _, file := range files {
		// The files of one relation keep their order, since a later one may replace or delete.
		if slices.ContainsFunc(refused, func(earlier File) bool { return earlier.Name == file.Name }) {
			refused = append(refused, file)
			continue
		}
		err := to.storeRows(ctx, file)
		if diagnostic.Code(err) == fault.Violation && file.canBeReread() {
			refused, firstRefusal = append(refused, file), cmp.Or(firstRefusal, err)
		} else if err != nil {
			return err
		}
	}
	if len(refused) == len(files) {
		return firstRefusal
	}
	return storeAllRows(ctx, to, refused)
}

// declaredNames returns the names in the relation directives of some programs.
func declaredNames(programs []program) map[string]bool {
	names := map[string]bool{}
	for _, p := range programs {
		if !strings.Contains(p.source, "relation(") {
			continue // a large program is slow to parse
		}
		for clause, err := range syntax.Program(p.source) {
			if _, isDirective := term.Match(clause.Term, ":-", 1); err != nil || !isDirective {
				continue
			}
			term.Walk(clause.Term, func(directive term.Term) bool {
				name, args, _ := term.Callable(directive)
				if name == "relation" && len(args) == 1 {
					relation, _, _ := term.Callable(args[0])
					names[string(relation)] = true
				}
				return name == ":-" || name == ","
			})
		}
	}
	return names
}
