package load

import (
	"errors"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/syntax"
)

// AnyDatalog reports whether any of the files is a .dl program.
func AnyDatalog(files []File) bool {
	return slices.ContainsFunc(files, func(file File) bool { return file.isDatalog })
}

// needsDirective reports whether the program is a .dl file that does not start with :- datalog.
func (p program) needsDirective() bool { return p.file.isDatalog && !syntax.IsDatalog(p.source) }

// storedSource returns the text to store.
func (p program) storedSource() string {
	if p.needsDirective() {
		return syntax.AsDatalog(p.source)
	}
	return p.source
}

// firstLinePosition matches a position on line 1 in a message. A syntax error may name two.
var firstLinePosition = regexp.MustCompile(`line 1, column \d+`)

// withoutPrefixColumns moves an error's positions on line 1 to the left by the length of
// syntax.DatalogPrefix.
func withoutPrefixColumns(err error) error {
	located, ok := errors.AsType[*engine.Error](err)
	if !ok || located.Line == 0 {
		return err
	}
	moved := *located
	if moved.Line == 1 {
		moved.Column = columnInFile(moved.Column)
	}
	moved.Message = firstLinePosition.ReplaceAllStringFunc(moved.Message, func(position string) string {
		const start = "line 1, column "
		column, _ := strconv.Atoi(strings.TrimPrefix(position, start))
		return start + strconv.Itoa(columnInFile(column))
	})
	return &moved
}

func columnInFile(column int) int { return max(column-len(syntax.DatalogPrefix), 1) }
