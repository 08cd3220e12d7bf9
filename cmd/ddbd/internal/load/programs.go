package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/hint"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/syntax"
)

// A program is a program file, with its text.
type program struct {
	file   File
	source string
}

// readPrograms reads the program files among files, each once.
func readPrograms(files []File) (programs []program, err error) {
	for _, file := range files {
		if !file.IsProgram || slices.ContainsFunc(programs, func(p program) bool { return p.file.Name == file.Name }) {
			continue
		}
		source, err := readSource(file)
		if err != nil {
			return nil, err
		}
		programs = append(programs, program{file, source})
	}
	return programs, nil
}

// Sources returns what loading some program files would store, by the name of the program.
func Sources(paths []string) (map[string]*string, error) {
	files, err := classifyAll(paths, Classify)
	if err != nil {
		return nil, err
	}
	if i := slices.IndexFunc(files, func(file File) bool { return !file.IsProgram }); i >= 0 {
		return nil, fmt.Errorf("%s is not a program; the name must end in .dl, .pl or .P", files[i].Path)
	}
	programs, err := readPrograms(files)
	return sourcesOf(programs), diagnostic.Failure(err)
}

func sourcesOf(programs []program) map[string]*string {
	sources := map[string]*string{}
	for _, p := range programs {
		sources[p.file.Name] = new(p.storedSource())
	}
	return sources
}

func readSource(file File) (string, error) {
	var text strings.Builder
	err := file.read(func(content io.Reader) error {
		if _, err := io.Copy(&text, content); err != nil {
			return fmt.Errorf("%s: %w", file.Path, err)
		}
		return nil
	})
	source := text.String()
	if err != nil || utf8.ValidString(source) {
		return source, err
	}
	// JSON cannot carry such text to a server, so ask the parser here where the fault is.
	_, err = syntax.ReadTerm(source)
	return "", diagnostic.InSource(err, file.Path, source)
}

// prefix starts what a transaction's errors and warnings say about the program.
func (p program) prefix() string { return "program " + p.file.Name + ": " }

// storePrograms stores all the programs in one transaction, or none of them. files are all the
// files of the command, for hints.
func storePrograms(ctx context.Context, to destination, programs []program, files []File, stderr io.Writer) error {
	tx := engine.Transaction{Programs: sourcesOf(programs)}
	result, err := to.storePrograms(ctx, tx, programs)
	if err != nil {
		return errorsOfAll(ctx, to, tx, programs, files, err)
	}
	for _, warning := range result.Warnings {
		i := slices.IndexFunc(programs, func(p program) bool { return strings.HasPrefix(warning, p.prefix()) })
		if i < 0 {
			diagnostic.PrintWarnings(stderr, pathsOf(programs), []string{warning})
		} else {
			diagnostic.PrintWarnings(stderr, programs[i].file.Path, []string{strings.TrimPrefix(warning, programs[i].prefix())})
		}
	}
	return nil
}

func pathsOf(programs []program) string {
	var paths []string
	for _, p := range programs {
		paths = append(paths, p.file.Path)
	}
	return strings.Join(paths, ", ")
}

// errorsOfAll returns the error of each program that has one, given the error of their transaction.
// A transaction stops at its first error, so the others are found by dry runs in which the programs
// that have failed are empty.
func errorsOfAll(ctx context.Context, to destination, tx engine.Transaction, programs []program, files []File, first error) error {
	tx.DryRun = true
	errs := make([]error, len(programs))
	failed := 0
	for err := first; err != nil; failed++ {
		located, _ := errors.AsType[*engine.Error](err)
		i := slices.IndexFunc(programs, func(p program) bool { return located != nil && p.file.Name == located.Program })
		if i < 0 || errs[i] != nil {
			break
		}
		errs[i] = programs[i].annotate(*located, files)
		tx.Programs[located.Program] = new("")
		if failed+1 < len(programs) {
			_, err = to.storePrograms(ctx, tx, nil)
		}
	}
	if failed == 0 {
		return diagnostic.InSource(first, pathsOf(programs), "")
	}
	if len(programs) > 1 {
		errs = append(errs, errors.New("none of the programs was stored"))
	}
	return errors.Join(errs...)
}

// annotate returns an error of the program with its location in the file, and with a hint for each
// relation among files that the program calls without the quotes that its name needs.
func (p program) annotate(located engine.Error, files []File) error {
	located.Message = strings.TrimPrefix(located.Message, p.prefix())
	var err error = &located
	if p.needsDirective() {
		err = withoutPrefixColumns(err)
	}
	err = diagnostic.InSource(err, p.file.Path, p.source)
	for _, file := range files {
		if !file.IsProgram {
			err = hint.ForUnquotedRelation(err, p.source, file.Name, file.Path)
		}
	}
	return err
}
