package load

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/internal/loadoption"
)

var errUnknownExtension = errors.New("the name must end in .dl, .pl or .P for a program, or in .csv, .tsv, .facts, .json, .jsonl or .ndjson for a relation")

// Classify works out a file's kind and format from its extension, and its name from the rest
// of its base name. The error for a missing file is marked as a failure (exit status 1). The other
// errors are usage errors (exit status 2).
func Classify(path string) (File, error) {
	info, err := os.Stat(path)
	if err != nil {
		return File{}, diagnostic.Failure(fmt.Errorf("%s: %w", path, errors.Unwrap(err)))
	}
	if info.IsDir() {
		return File{}, fmt.Errorf("%s is a folder; name its files, as in %s", path, filepath.Join(path, "*"))
	}
	base := filepath.Base(path)
	if extension := filepath.Ext(base); strings.EqualFold(extension, ".gz") {
		base = strings.TrimSuffix(base, extension)
	}
	extension := filepath.Ext(base)
	file := File{Path: path, Name: strings.TrimSuffix(base, extension)}
	switch strings.ToLower(extension) {
	case ".pl", ".p":
		file.IsProgram = true
	case ".dl":
		file.IsProgram = true
		file.isDatalog = true
	case ".csv":
		file.Options.Format = "csv"
	case ".tsv":
		file.Options.Format = "tsv"
	case ".facts": // Soufflé's input format, which has no header
		file.Options.Format = "tsv"
		file.Options.Header = new(false)
	case ".json":
		file.Options.Format = "json"
	case ".jsonl", ".ndjson":
		file.Options.Format = "jsonl"
	case ".xlsx", ".xls", ".ods", ".numbers":
		return file, fmt.Errorf("%s: %w; save the sheet as CSV", path, errUnknownExtension)
	default:
		return file, fmt.Errorf("%s: %w", path, errUnknownExtension)
	}
	if file.Name == "" {
		return file, fmt.Errorf("%s has no name before its ending; rename it", path)
	}
	return file, nil
}

// classifyAll classifies every path, so that a bad one is reported before any file is loaded.
// It refuses two different files that would become programs of the same name.
func classifyAll(paths []string, classify func(path string) (File, error)) ([]File, error) {
	var files []File
	programPaths := map[string]string{} // by program name
	for i, arg := range paths {
		path, query := SplitArgument(arg)
		file, err := classify(path)
		file.query = query
		values, _ := loadoption.ParseQuery(query) // applyQuery reports a malformed one
		formatIsGiven := errors.Is(err, errUnknownExtension) && values.Has("format") && file.Name != ""
		if err != nil && !formatIsGiven {
			return nil, hintAtSplitPath(err, paths[i:])
		}
		if file.IsProgram {
			other, isTaken := programPaths[file.Name]
			if isTaken && filepath.Clean(other) != filepath.Clean(path) {
				return nil, fmt.Errorf("%s and %s would both be the program %s; rename one", other, path, file.Name)
			}
			programPaths[file.Name] = path
		}
		files = append(files, file)
	}
	return files, nil
}

// hintAtSplitPath adds a hint to an error about args[0] if the first few arguments, joined by
// spaces, name a file. The shell has then split a path that the user did not quote.
func hintAtSplitPath(err error, args []string) error {
	const maxWords = 8
	for n := 2; n <= min(len(args), maxWords); n++ {
		joined := strings.Join(args[:n], " ")
		if exists(joined) {
			return fmt.Errorf("%w; put a name with spaces in quotes: %q", err, joined)
		}
	}
	return err
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
