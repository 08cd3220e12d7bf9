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

// formatter is one run of format/2. Nothing is written unless all of it succeeds.
type formatter struct {
	machine *machine.Machine
	control string // what is left of it
	args    []value.Word
	out     []byte

	// The column that is being filled starts at an offset of out. Its fills are where ~t stood.
	start int
	fills []fill
	// stop is the position on the line of the last column stop.
	stop int
}

type fill struct {
	offset int
	with   rune
}

// absent is the number of a directive that has none.
const absent = -1

func format(m *machine.Machine, args []value.Word) (bool, error) {
	control, err := spelledText(m, args[0])
	if err != nil {
		return false, err
	}
	f := formatter{machine: m, control: control}
	if len(args) > 1 {
		var tail value.Word
		if f.args, tail = m.Items(nil, args[1]); tail != value.Nil {
			f.args = args[1:]
		}
	}
	if err := f.run(); err != nil {
		return false, err
	}
	reserve(m, len(f.out), 2) // the text, and its copy in the output
	m.Write(f.out)
	return true, nil
}

func (f *formatter) run() error {
	for {
		literal, rest, found := strings.Cut(f.control, "~")
		f.out, f.control = append(f.out, literal...), rest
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

// next takes a character of the control text, or 0 at its end.
func (f *formatter) next() rune {
	r, size := utf8.DecodeRuneInString(f.control)
	if f.control = f.control[size:]; size == 0 {
		return 0
	}
	return r
}

func (f *formatter) argument() (value.Word, error) {
	if len(f.args) == 0 {
		return value.None, exception.Domain("format_arguments", term.Nil).Explained("there are more directives than arguments")
	}
	w := f.args[0]
	f.args = f.args[1:]
	return w, nil
}

// number reads what stands between ~ and the letter: digits, * or `c.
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
		n = min(min(max(n, 0), value.MaxInt/10)*10+int(f.next()-'0'), value.MaxInt)
	}
	return n, nil
}

func orDefault(n, otherwise int) int {
	if n == absent {
		return otherwise
	}
	return n
}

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

var styles = map[rune]syntax.Style{'w': plain, 'q': quoted, 'p': quoted, 'k': canonical}

func (f *formatter) convert(letter rune, n int, w value.Word) (err error) {
	m, text := f.machine, ""
	switch letter {
	case 'w', 'q', 'p', 'k':
		f.out = appendTerm(m, f.out, styles[letter], w)
	case 'a':
		text, err = atomicText(m, w)
	case 's':
		text, err = spelledText(m, w)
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

// column returns the number of characters on the current line.
func (f *formatter) column() (column int) {
	for _, text := range [][]byte{f.out, f.machine.Output()} {
		start := bytes.LastIndexByte(text, '\n') + 1
		f.machine.Meter.Spend(len(text) - start)
		if column += utf8.RuneCount(text[start:]); start > 0 {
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

// endColumn pads the line up to a position. The fills share the padding, and
// the last ones get what does not divide. Without any it goes on the right.
func (f *formatter) endColumn(stop int) {
	f.machine.Meter.Spend(len(f.fills))
	line := f.start + bytes.LastIndexByte(f.out[f.start:], '\n') + 1
	fills := slices.DeleteFunc(f.fills, func(at fill) bool { return at.offset < line })
	if len(fills) == 0 {
		fills = []fill{{len(f.out), ' '}}
	}
	column := f.column()
	padding := max(stop-column, 0)
	text, done := slices.Clone(f.out[line:]), line
	f.out = f.out[:line]
	for i, at := range fills {
		share := padding / (len(fills) - i)
		f.out = append(f.out, text[done-line:at.offset-line]...)
		f.out = append(f.out, repeated(f.machine, at.with, share)...)
		done, padding = at.offset, padding-share
		f.machine.Meter.SpendHolding(share, int64(len(f.out)))
	}
	f.out = append(f.out, text[done-line:]...)
	f.start, f.fills, f.stop = len(f.out), nil, max(stop, column)
}
