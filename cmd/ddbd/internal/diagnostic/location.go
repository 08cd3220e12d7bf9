package diagnostic

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
)

// excerptRadius is how many characters of a long line are shown on each side of an error.
const excerptRadius = 60

// InSource adds name and the offending line of source to an error about Prolog source text.
func InSource(err error, name, source string) error {
	return Locate(err, name, strings.NewReader(source), true)
}

// Locate prefixes err with the name of the text that caused it. If err has a line number,
// Locate appends that line of text, with a caret under the column if withCaret is set.
// Pass false for CSV and TSV, where the error's column counts cells and not characters.
// An error that is not about the text, such as an unreachable server or a refused token, is
// returned unchanged.
func Locate(err error, name string, text io.Reader, withCaret bool) error {
	if IsAccessError(err) {
		return err
	}
	located, ok := errors.AsType[*engine.Error](err)
	if !ok || located.Line <= 0 {
		return fmt.Errorf("%s: %w", name, err)
	}
	line, found := readLine(text, located.Line)
	isBinary := !utf8.ValidString(line) || strings.Contains(line, "\x00")
	if !found || isBinary {
		return fmt.Errorf("%s: %w", name, err)
	}
	column := 0
	if withCaret {
		column = located.Column
	}
	return fmt.Errorf("%s: %w\n%s", name, err, excerpt(line, column))
}

// readLine returns the line with the given number, counted from 1, without a byte order mark.
func readLine(text io.Reader, number int) (line string, found bool) {
	lines := bufio.NewScanner(text)
	lines.Buffer(nil, 16<<20)
	for n := 1; lines.Scan(); n++ {
		if n == number {
			return strings.TrimPrefix(lines.Text(), "\uFEFF"), true
		}
	}
	return "", false
}

// excerpt returns the part of a line around a column, indented, with a caret below the
// column. For column 0 it returns the start of the line and no caret.
func excerpt(line string, column int) string {
	characters := []rune(line)
	caret := min(max(column-1, 0), len(characters))
	from := max(caret-excerptRadius, 0)
	to := min(caret+excerptRadius, len(characters))

	margin := "    "
	if from > 0 {
		margin = "... "
	}
	before := margin + blankControls(characters[from:caret])
	after := blankControls(characters[caret:to])
	if to < len(characters) {
		after += " ..."
	}
	if column == 0 {
		return before + after
	}
	return before + after + "\n" + strings.Repeat(" ", reply.DisplayWidth(before)) + "^"
}

// blankControls replaces tabs and control characters with spaces, so that they cannot move
// the cursor and misalign the caret.
func blankControls(characters []rune) string {
	return strings.Map(func(r rune) rune {
		if reply.IsTerminalControl(r) {
			return ' '
		}
		return r
	}, string(characters))
}
