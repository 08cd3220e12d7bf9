package main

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

// excerptReach is how many characters of a long line are shown on each side of an error.
const excerptReach = 60

func warn(stderr io.Writer, name string, warnings []string) {
	for _, warning := range warnings {
		fmt.Fprintf(stderr, "ddbd: %s: warning: %s\n", name, warning)
	}
}

// locate puts the name of a text before an error about it and, if the error has
// a place, the line it means after it. In rows a column is a cell, so only
// source text gets a caret.
func locate(err error, name string, text io.Reader, isSource bool) error {
	if isAboutTheServer(err) {
		return err
	}
	if known, ok := errors.AsType[*engine.Error](err); ok && known.Line > 0 {
		if line, ok := readLine(text, known.Line); ok && utf8.ValidString(line) && !strings.Contains(line, "\x00") {
			column := 0
			if isSource {
				column = known.Column
			}
			return fmt.Errorf("%s: %w\n%s", name, err, excerpt(line, column))
		}
	}
	return fmt.Errorf("%s: %w", name, err)
}

func readLine(text io.Reader, number int) (string, bool) {
	lines := bufio.NewScanner(text)
	lines.Buffer(nil, 16<<20)
	for n := 1; lines.Scan(); n++ {
		if n == number {
			return strings.TrimPrefix(lines.Text(), "\uFEFF"), true
		}
	}
	return "", false
}

// excerpt returns the line, and below it a caret at the column unless that is 0.
func excerpt(line string, column int) string {
	characters := []rune(line)
	at := min(max(column-1, 0), len(characters))
	from, to := max(at-excerptReach, 0), min(at+excerptReach, len(characters))
	before, after := "    "+printable(characters[from:at]), printable(characters[at:to])
	if from > 0 {
		before = "... " + strings.TrimPrefix(before, "    ")
	}
	if to < len(characters) {
		after += " ..."
	}
	if column == 0 {
		return before + after
	}
	return before + after + "\n" + strings.Repeat(" ", reply.DisplayWidth(before)) + "^"
}

// printable keeps a file's tabs and control characters from moving the cursor.
func printable(characters []rune) string {
	return strings.Map(func(r rune) rune {
		if reply.Steers(r) {
			return ' '
		}
		return r
	}, string(characters))
}
