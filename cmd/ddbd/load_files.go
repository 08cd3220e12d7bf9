package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/ddbd/ddbd/engine"
)

// loadFiles appends rows, so that loading a file again keeps what was written since.
func loadFiles(ctx context.Context, db *engine.DB, files []file, stderr io.Writer) error {
	loadRows := func(ctx context.Context, f file) error {
		return f.read(func(rows io.Reader) error {
			result, err := db.Load(ctx, f.name, rows, f.options)
			if err != nil {
				return f.explain(err)
			}
			warn(stderr, f.path, result.Warnings)
			return nil
		})
	}
	return loadInOrder(ctx, files, loadRows, db.PutProgram, stderr)
}

type programPutter func(ctx context.Context, name, source string) (engine.ProgramResult, error)

// loadInOrder stores the relations first, so that the programs are checked against them.
func loadInOrder(ctx context.Context, files []file, loadRows func(context.Context, file) error, put programPutter, stderr io.Writer) error {
	var programs []program
	for _, f := range files {
		if f.isProgram {
			p, err := readProgram(f)
			if err != nil {
				return err
			}
			programs = append(programs, p)
		} else if err := loadRows(ctx, f); err != nil {
			return err
		}
	}
	return loadPrograms(ctx, put, programs, files, stderr)
}

// A program is a file's text and the outcome of the last try at storing it.
type program struct {
	file
	source   string
	stored   bool
	warnings []string
	err      error
}

func readProgram(f file) (program, error) {
	var source strings.Builder
	err := f.read(func(content io.Reader) error {
		if _, err := io.Copy(&source, content); err != nil {
			return fmt.Errorf("%s: %w", f.path, err)
		}
		return nil
	})
	return program{file: f, source: source.String()}, err
}

// loadPrograms tries those with an error or a warning again for as long as others
// get in, since a later program may define a predicate that was missing, or give
// up one that has moved to another file.
func loadPrograms(ctx context.Context, put programPutter, programs []program, files []file, stderr io.Writer) error {
	for again := true; again; {
		again = false
		troubled := false
		for i := range programs {
			p := &programs[i]
			if p.stored && len(p.warnings) == 0 {
				continue
			}
			result, err := put(ctx, p.name, p.source)
			if isAboutTheServer(err) {
				return err
			}
			if err == nil && !p.stored {
				p.stored, again = true, troubled
			}
			p.warnings, p.err = result.Warnings, err
			troubled = troubled || err != nil || len(p.warnings) > 0
		}
	}
	var refusals []error
	for _, p := range programs {
		warn(stderr, p.path, p.warnings)
		if p.err != nil {
			refusals = append(refusals, adviseQuotes(locate(p.err, p.path, strings.NewReader(p.source), p.isProgram), p.source, files))
		}
	}
	return errors.Join(refusals...)
}
