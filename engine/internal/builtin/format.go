package builtin

import (
	"bytes"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// formatter is the state of one call of format/2 or format/3. It buffers its text, so that a call that
// raises an error writes nothing.
type formatter struct {
	machine *machine.Machine
	control string       // the part of the format string that is still to be read
	args    []value.Word // the arguments that are still to be used
	out     []byte
	before  []byte // the text that out will follow

	// The directives ~| and ~+ end a column and pad it to a column stop.
	start int    // the offset in out at which the current column starts
	fills []fill // the places in the current column where padding may go
	stop  int    // the position on the line of the previous column stop
}

// fill is a ~t directive: an offset in formatter.out, and the character to pad with there.
type fill struct {
	offset int
	with   rune
}

// absent stands for the numeric argument of a directive that has none.
const absent = -1

// run interprets the whole format string.
func (f *formatter) run() error {
	for {
		literal, rest, found := strings.Cut(f.control, "~")
		f.out = append(f.out, literal...)
		f.control = rest
		if !found {
			break
		}
		before := len(f.out)
		n, err := f.number()
		if err == nil {
			err = f.directive(f.next(), n)
		}
		if err != nil {
			return err
		}
		f.machine.Meter.SpendHolding(1+len(literal)+len(f.out)-before, int64(len(f.out)))
	}
	if len(f.args) > 0 {
		return exception.Domain("format_arguments", f.machine.Term(f.machine.List(f.args, value.Nil))).
			Explained("there are more arguments than directives")
	}
	return nil
}

// next consumes one character of the format string. It returns 0 at the end.
func (f *formatter) next() rune {
	r, size := utf8.DecodeRuneInString(f.control)
	f.control = f.control[size:]
	if size == 0 {
		return 0
	}
	return r
}

// argument consumes the next argument.
func (f *formatter) argument() (value.Word, error) {
	if len(f.args) == 0 {
		return value.None, exception.Domain("format_arguments", term.Nil).Explained("there are more directives than arguments")
	}
	w := f.args[0]
	f.args = f.args[1:]
	return w, nil
}

// number consumes the numeric argument between ~ and a directive's letter. It is written as digits,
// as * for the next argument, or as `c for the code of the character c.
func (f *formatter) number() (int, error) {
	switch {
	case strings.HasPrefix(f.control, "*"):
		f.next()
		w, err := f.argument()
		if err != nil {
			return 0, err
		}
		return natural(f.machine, w)
	case strings.HasPrefix(f.control, "`"):
		f.next()
		return int(f.next()), nil
	}
	n := absent
	for f.control != "" && '0' <= f.control[0] && f.control[0] <= '9' {
		// The number saturates at value.MaxInt instead of overflowing.
		digit := int(f.next() - '0')
		tens := min(max(n, 0), value.MaxInt/10)
		n = min(tens*10+digit, value.MaxInt)
	}
	return n, nil
}

func orDefault(n, otherwise int) int {
	if n == absent {
		return otherwise
	}
	return n
}

// directive runs the directive with the given letter and numeric argument.
func (f *formatter) directive(letter rune, n int) error {
	switch letter {
	case '~':
		f.out = append(f.out, '~')
	case 'n':
		f.out = append(f.out, repeated(f.machine, '\n', orDefault(n, 1))...)
	case 'N':
		if f.column() > 0 {
			f.out = append(f.out, '\n')
		}
	case 't':
		with, err := characterOf(orDefault(n, ' '))
		f.fills = append(grow.Scratch(f.machine.Meter, f.fills, 1), fill{len(f.out), with})
		return err
	case '|':
		f.endColumn(orDefault(n, f.column()))
	case '+':
		f.endColumn(f.previousStop() + orDefault(n, 8))
	case 'w', 'q', 'p', 'k', 'a', 's', 'c', 'i', 'd', 'D', 'r', 'R', 'f', 'e', 'g':
		w, err := f.argument()
		if err != nil {
			return err
		}
		return f.convert(letter, n, w)
	default:
		text := strings.TrimSuffix(fmt.Sprintf("~%c", letter), "\x00")
		return exception.Domain("format_directive", term.Atom(text)).Explained(text + " is not a directive")
	}
	return nil
}

var styles = map[rune]syntax.Style{'w': unquoted, 'q': quoted, 'p': quoted, 'k': canonical}

// convert runs a directive that consumes the argument w.
func (f *formatter) convert(letter rune, n int, w value.Word) (err error) {
	m := f.machine
	text := ""
	switch letter {
	case 'w', 'q', 'p', 'k':
		f.out = appendTerm(m, f.out, styles[letter], w)
	case 'a':
		text, err = atomicText(m, w)
	case 's':
		text, err = listText(m, w)
	case 'c':
		var r rune
		r, err = readCode(m, w)
		f.out = append(f.out, repeated(m, r, orDefault(n, 1))...)
	case 'd', 'D':
		text, err = decimal(m, w, orDefault(n, 0), letter == 'D')
	case 'r':
		text, err = inRadix(m, w, n)
	case 'R':
		text, err = inRadix(m, w, n)
		text = strings.ToUpper(text)
	case 'f', 'e', 'g':
		text, err = floating(m, w, byte(letter), orDefault(n, 6))
	}
	f.out = append(grow.Scratch(m.Meter, f.out, len(text)), text...)
	return err
}

// column returns the number of characters on the current line, including any that the query wrote
// before this call.
func (f *formatter) column() (column int) {
	for _, text := range [][]byte{f.out, f.before} {
		start := bytes.LastIndexByte(text, '\n') + 1
		f.machine.Meter.Spend(len(text) - start)
		column += utf8.RuneCount(text[start:])
		if start > 0 {
			break
		}
	}
	return column
}

// previousStop returns the position that ~+ counts from.
func (f *formatter) previousStop() int {
	if bytes.IndexByte(f.out[f.start:], '\n') >= 0 {
		return 0
	}
	return f.stop
}

// endColumn pads the current column so that it ends at position stop. The padding is divided evenly
// among the fills, and the last fills get any remainder. With no fill, it goes on the right.
func (f *formatter) endColumn(stop int) {
	f.machine.Meter.Spend(len(f.fills))
	line := f.start + bytes.LastIndexByte(f.out[f.start:], '\n') + 1
	fills := slices.DeleteFunc(f.fills, func(at fill) bool { return at.offset < line })
	if len(fills) == 0 {
		fills = []fill{{len(f.out), ' '}}
	}
	column := f.column()
	padding := max(stop-column, 0)
	text := slices.Clone(f.out[line:])
	done := line
	f.out = f.out[:line]
	for i, at := range fills {
		share := padding / (len(fills) - i)
		f.out = append(f.out, text[done-line:at.offset-line]...)
		f.out = append(f.out, repeated(f.machine, at.with, share)...)
		done = at.offset
		padding = padding - share
		f.machine.Meter.SpendHolding(share, int64(len(f.out)))
	}
	f.out = append(f.out, text[done-line:]...)
	f.start = len(f.out)
	f.fills = nil
	f.stop = max(stop, column)
}
