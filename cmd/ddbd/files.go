package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/spool"
)

const filesHelp = `A .pl or .P file is the program named after the file. A .csv, .tsv, .facts, .json,
.jsonl or .ndjson file, gzipped or not, is the relation named after the file. Their
order does not matter.`

// standardInput is the path that stands for it.
const standardInput = "-"

var errUnknownEnding = errors.New("the name must end in .pl or .P for a program, or in .csv, .tsv, .facts, .json, .jsonl or .ndjson for a relation")

// A file is a program or the rows of a relation, as its name says.
type file struct {
	path, name string
	isProgram  bool
	options    engine.LoadOptions
}

// classifyFiles finds what is wrong with the names before any file is loaded.
func classifyFiles(paths []string, classify func(path string) (file, error)) ([]file, error) {
	var files []file
	programs := map[string]string{}
	for i, path := range paths {
		f, err := classify(path)
		if err != nil {
			return nil, adviseOnSpaces(err, paths[i:])
		}
		if f.isProgram {
			if other, ok := programs[f.name]; ok && filepath.Clean(other) != filepath.Clean(path) {
				return nil, fmt.Errorf("%s and %s would both be the program %s; rename one", other, path, f.name)
			}
			programs[f.name] = path
		}
		files = append(files, f)
	}
	return files, nil
}

// adviseOnSpaces finds a file whose name was split into the first of some arguments.
func adviseOnSpaces(err error, paths []string) error {
	for n := 2; n <= min(len(paths), 8); n++ {
		whole := strings.Join(paths[:n], " ")
		if _, absent := os.Stat(whole); absent == nil {
			return fmt.Errorf("%w; put a name with spaces in quotes: %q", err, whole)
		}
	}
	return err
}

func classify(path string) (file, error) {
	switch info, err := os.Stat(path); {
	case err != nil:
		return file{}, failed(fmt.Errorf("%s: %w", path, errors.Unwrap(err)))
	case info.IsDir():
		return file{}, fmt.Errorf("%s is a folder; name its files, as in %s", path, filepath.Join(path, "*"))
	}
	base := filepath.Base(path)
	if ending := filepath.Ext(base); strings.EqualFold(ending, ".gz") {
		base = strings.TrimSuffix(base, ending)
	}
	ending := filepath.Ext(base)
	f := file{path: path, name: strings.TrimSuffix(base, ending)}
	switch strings.ToLower(ending) {
	case ".pl", ".p":
		f.isProgram = true
	case ".csv":
		f.options.Format = "csv"
	case ".tsv":
		f.options.Format = "tsv"
	case ".facts": // Soufflé's input, which has no header
		f.options.Format, f.options.Header = "tsv", new(false)
	case ".json":
		f.options.Format = "json"
	case ".jsonl", ".ndjson":
		f.options.Format = "jsonl"
	case ".xlsx", ".xls", ".ods", ".numbers":
		return f, fmt.Errorf("%s: %w; save the sheet as CSV", path, errUnknownEnding)
	default:
		return f, fmt.Errorf("%s: %w", path, errUnknownEnding)
	}
	if f.name == "" {
		return f, fmt.Errorf("%s has no name before its ending; rename it", path)
	}
	return f, nil
}

func (f file) mayHaveCells() bool {
	return f.options.Format == "" || f.options.Format == "csv" || f.options.Format == "tsv"
}

// canBeReread is false for a pipe.
func (f file) canBeReread() bool {
	info, err := os.Stat(f.path)
	return err == nil && info.Mode().IsRegular() && f.path != standardInput
}

// read calls use with the file's content, decompressed.
func (f file) read(use func(content io.Reader) error) error {
	handle, err := os.Open(f.path)
	if err != nil {
		return err
	}
	defer handle.Close()
	content, err := spool.Unzipped(handle)
	if err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	return use(content)
}

// explain adds to an error about the file's rows its name and, if it can be read again, the line.
func (f file) explain(err error) error {
	if !f.canBeReread() {
		return locate(err, f.path, strings.NewReader(""), false)
	}
	return f.read(func(again io.Reader) error { return locate(err, f.path, again, !f.mayHaveCells()) })
}
