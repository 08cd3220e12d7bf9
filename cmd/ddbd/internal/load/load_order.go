package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/hint"
	"github.com/ddbd/ddbd/engine"
)

// A destination is a local database or a server that files are loaded into.
type destination interface {
	// storeRows loads a file of rows, and prints its warnings.
	storeRows(ctx context.Context, file File) error
	// storeProgram stores a program. It may be called several times for the same program.
	storeProgram(ctx context.Context, name, source string) (engine.ProgramResult, error)
}

// A program is the source of a program file, with the result of the latest attempt to store it.
type program struct {
	file     File
	source   string
	stored   bool
	warnings []string
	err      error
}

// loadAll stores the relations first and the programs last, so that the programs are checked
// against the relations whatever the order of the files.
func loadAll(ctx context.Context, to destination, files []File, stderr io.Writer) error {
	var programs []*program
	for _, file := range files {
		if !file.IsProgram {
			if err := to.storeRows(ctx, file); err != nil {
				return err
			}
			continue
		}
		source, err := readSource(file)
		if err != nil {
			return err
		}
		programs = append(programs, &program{file: file, source: source})
	}
	if err := storePrograms(ctx, to, programs); err != nil {
		return err
	}
	var errs []error
	for _, p := range programs {
		diagnostic.PrintWarnings(stderr, p.file.Path, p.warnings)
		if p.err != nil {
			errs = append(errs, p.annotatedError(files))
		}
	}
	return errors.Join(errs...)
}

func readSource(file File) (string, error) {
	var source strings.Builder
	err := file.read(func(content io.Reader) error {
		if _, err := io.Copy(&source, content); err != nil {
			return fmt.Errorf("%s: %w", file.Path, err)
		}
		return nil
	})
	return source.String(), err
}

// storePrograms stores the programs, and records each one's warnings and error in it. It
// returns an error only if the server cannot be accessed.
//
// A program that has an error or a warning is retried whenever a later program is stored for
// the first time. The later program may define a predicate that was missing, or may no longer
// define a predicate that has moved to the earlier file.
func storePrograms(ctx context.Context, to destination, programs []*program) error {
	for retry := true; retry; {
		retry = false
		earlierProblem := false
		for _, p := range programs {
			if p.stored && len(p.warnings) == 0 {
				continue
			}
			result, err := p.store(ctx, to)
			if diagnostic.IsAccessError(err) {
				return err
			}
			if err == nil && !p.stored {
				p.stored = true
				retry = earlierProblem
			}
			p.warnings = result.Warnings
			p.err = err
			if err != nil || len(p.warnings) > 0 {
				earlierProblem = true
			}
		}
	}
	return nil
}

// annotatedError returns the program's error with its location, and with a hint for each
// relation among files that the program calls without the quotes that its name needs.
func (p *program) annotatedError(files []File) error {
	err := diagnostic.InSource(p.err, p.file.Path, p.source)
	for _, file := range files {
		if !file.IsProgram {
			err = hint.ForUnquotedRelation(err, p.source, file.Name, file.Path)
		}
	}
	return err
}
