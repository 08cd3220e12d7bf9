package load

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/internal/tabular"
)

// UploadOptions hold the flags of the load command. Unlike the other commands, load can replace
// or delete rows, read standard input, and store a .pl file as facts.
type UploadOptions struct {
	Parsing *Options
	// Mode is "append", "replace" or "delete".
	Mode string
	// AsFacts says that a .pl file, or a file of unknown format, holds Prolog facts to store.
	AsFacts bool
	// Note is kept in the history. DryRun says that the files, which are programs, are only checked.
	Note   string
	DryRun bool
}

// Files classifies the load command's arguments, and checks that they can be loaded together.
func (o UploadOptions) Files(ctx context.Context, args []string) ([]File, error) {
	files, err := o.Parsing.files(args, o.classify)
	if err != nil {
		return nil, err
	}
	if len(files) == 0 {
		return nil, errors.New("name a file to load, as in: ddbd load edge.csv")
	}
	if i := slices.IndexFunc(files, func(file File) bool { return !file.IsProgram }); i >= 0 && o.DryRun {
		return nil, fmt.Errorf("--dry-run is for programs, and %s holds rows; 'ddbd run FILE -q true' checks that a file can be read", files[i].Path)
	}
	if err := nameFactFiles(ctx, files); err != nil {
		return nil, diagnostic.Failure(err)
	}
	if o.Mode == "replace" {
		if err := checkDistinctRelations(files); err != nil {
			return nil, err
		}
	}
	return files, nil
}

// classify works out a file's kind, format and name from its path. With --relation or --facts it
// also accepts standard input and files with unknown extensions.
func (o UploadOptions) classify(path string) (File, error) {
	file := File{Path: path}
	var unknownFormat error // set if the path does not tell the format
	if path == stdinPath {
		unknownFormat = errors.New("give --relation to load standard input")
	} else {
		var err error
		file, err = Classify(path)
		if errors.Is(err, errUnknownExtension) {
			unknownFormat = err
		} else if err != nil {
			return file, err
		}
	}
	hasRelation := o.Parsing.Relation != ""
	switch {
	case o.AsFacts && (file.IsProgram || unknownFormat != nil):
		file.IsProgram = false
		file.Name = "" // each fact names its own relation
		file.Options.Format = "prolog"
	case unknownFormat != nil && !hasRelation:
		return file, unknownFormat
	case file.IsProgram && (hasRelation || o.Mode == "delete"):
		return file, fmt.Errorf("%s is a program, to which --relation and --mode delete do not apply; give --facts if it holds facts", path)
	}
	file.Options.Mode = o.Mode
	return file, nil
}

// checkDistinctRelations refuses two files for one relation, because in replace mode the
// second file would silently undo the first.
func checkDistinctRelations(files []File) error {
	paths := map[string]string{} // by relation name
	for _, file := range files {
		if file.IsProgram || file.Name == "" {
			continue
		}
		if other, ok := paths[file.Name]; ok {
			return fmt.Errorf("%s would replace what %s put in %s; replace with one file, then append the others", file.Path, other, file.Name)
		}
		paths[file.Name] = file.Path
	}
	return nil
}

// nameFactFiles sets the Name of each file of Prolog facts whose facts all belong to one relation.
func nameFactFiles(ctx context.Context, files []File) error {
	for i, file := range files {
		if file.Name != "" || !file.canBeReread() {
			continue
		}
		err := file.read(func(content io.Reader) error {
			source, err := tabular.Spool(ctx, content, "")
			if err != nil {
				return err
			}
			defer source.Close()
			files[i].Name, err = source.SoleRelation(file.Options.Encoding)
			return err
		})
		if err != nil {
			return file.locate(err)
		}
	}
	return nil
}
