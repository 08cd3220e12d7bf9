// Package load classifies the files named on a command line as programs or rows, and loads
// them into a local database or a server.
package load

import (
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/spool"
)

// stdinPath is the argument that stands for standard input.
const stdinPath = "-"

// A File is a program, or rows for a relation.
type File struct {
	Path string
	// Name is the name of the program or the relation. It is empty for a file of Prolog
	// facts that may belong to several relations.
	Name      string
	IsProgram bool
	// isDatalog says that the program is loaded as if it began with :- datalog.
	isDatalog bool
	// Options say how to parse and store rows.
	Options engine.LoadOptions
	// query has the options that followed the path in the argument, as in a URL.
	query string
	// hasSiblings says that the command's flags also apply to other files of rows.
	hasSiblings bool
}

// mayBeDelimited reports whether the file is CSV or TSV, or has a format yet to be detected.
func (f File) mayBeDelimited() bool {
	format := f.Options.Format
	return format == "" || format == "csv" || format == "tsv"
}

// canBeReread reports whether the file can be read twice, which a pipe cannot.
func (f File) canBeReread() bool {
	info, err := os.Stat(f.Path)
	return err == nil && info.Mode().IsRegular() && f.Path != stdinPath
}

// read calls use with the file's content, decompressed.
func (f File) read(use func(content io.Reader) error) error {
	handle, err := os.Open(f.Path)
	if err != nil {
		return err
	}
	defer handle.Close()
	content, err := spool.Unzipped(handle)
	if err != nil {
		return fmt.Errorf("%s: %w", f.Path, err)
	}
	return use(content)
}

// locate adds the file's path to an error about its rows. It also adds the offending line,
// if the file can be read again.
func (f File) locate(err error) error {
	err = f.respellError(err)
	if !f.canBeReread() {
		return diagnostic.Locate(err, f.Path, strings.NewReader(""), false)
	}
	return f.read(func(content io.Reader) error {
		return diagnostic.Locate(err, f.Path, content, !f.mayBeDelimited())
	})
}

// Source returns the text of a program as it stands in its file.
func (f File) Source() (string, error) { return readSource(f) }
