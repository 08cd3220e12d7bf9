package tabular

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/ddbd/ddbd/internal/fault"
)

// position is a place in a file, counted from 1 in lines and characters.
type position struct{ line, column int }

func (p position) errorf(format string, args ...any) error {
	return fault.At(fault.BadData, p.line, p.column, format, args...)
}

var positionInMessage = regexp.MustCompile(`\bline (\d+)(?:, column (\d+))?`)

// relocate takes an error whose position is relative to a piece of the file that starts at
// p, and returns it with the position in the whole file. Positions that the message
// mentions are rewritten too. A syntax error keeps its code, and any other error gets the
// code bad_data.
func (p position) relocate(err error) error {
	move := func(line, column int) (int, int) {
		if line == 1 {
			column += p.column - 1
		}
		return line + p.line - 1, column
	}
	moved := *fault.From(err)
	if moved.Code != fault.Syntax {
		moved.Code = fault.BadData
	}
	moved.Line, moved.Column = move(moved.Line, moved.Column)
	moved.Message = positionInMessage.ReplaceAllStringFunc(moved.Message, func(text string) string {
		match := positionInMessage.FindStringSubmatch(text)
		line, _ := strconv.Atoi(match[1])
		column, _ := strconv.Atoi(match[2])
		line, column = move(line, column)
		if match[2] == "" {
			return fmt.Sprint("line ", line)
		}
		return fmt.Sprintf("line %d, column %d", line, column)
	})
	return &moved
}
