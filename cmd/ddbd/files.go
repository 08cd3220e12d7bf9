package main

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/ddbd/ddbd/engine"
)

const filesHelp = `A .pl or .P file is the program named after the file. A .csv, .tsv or .facts file,
gzipped or not, is the relation named after the file. Their order does not matter.`

// A file is a program or the rows of a relation, as its name says.
type file struct {
	path, name string
	gzipped    bool
	isProgram  bool
	options    engine.LoadOptions
}

// classifyFiles finds what is wrong with the names before any file is loaded.
func classifyFiles(paths []string) ([]file, error) {
	var files []file
	programs := map[string]string{}
	for _, path := range paths {
		f, err := classify(path)
		if err != nil {
			return nil, err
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

func classify(path string) (file, error) {
	switch info, err := os.Stat(path); {
	case err != nil:
		return file{}, failed(fmt.Errorf("%s: %w", path, errors.Unwrap(err)))
	case info.IsDir():
		return file{}, fmt.Errorf("%s is a folder; name its files, as in %s", path, filepath.Join(path, "*"))
	}
	base, gzipped := strings.CutSuffix(filepath.Base(path), ".gz")
	ending := filepath.Ext(base)
	f := file{path: path, name: strings.TrimSuffix(base, ending), gzipped: gzipped}
	switch strings.ToLower(ending) {
	case ".pl", ".p":
		f.isProgram = true
	case ".csv":
		f.options.Format = "csv"
	case ".tsv":
		f.options.Format = "tsv"
	case ".facts": // Soufflé's input, which has no header
		f.options.Format, f.options.Header = "tsv", new(false)
	default:
		return file{}, fmt.Errorf("%s: the name must end in .pl or .P for a program, or in .csv, .tsv or .facts for a relation", path)
	}
	return f, nil
}

// read calls use with the file's content.
func (f file) read(use func(content io.Reader) error) error {
	handle, err := os.Open(f.path)
	if err != nil {
		return err
	}
	defer handle.Close()
	if !f.gzipped {
		return use(handle)
	}
	unzipped, err := gzip.NewReader(handle)
	if err != nil {
		return fmt.Errorf("%s: not a gzip file: %w", f.path, err)
	}
	return use(unzipped)
}
