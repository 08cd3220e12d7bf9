package builtin

import (
	"bytes"
	"unicode/utf8"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

var output = machine.Builtins{
	name("write", 1):           writing(unquoted, ""),
	name("writeln", 1):         writing(unquoted, "\n"),
	name("writeq", 1):          writing(quoted, ""),
	name("print", 1):           writing(quoted, ""),
	name("write_canonical", 1): writing(canonical, ""),
	name("format", 1):          format,
	name("format", 2):          format,
	name("format", 3):          formatTo,
	name("tab", 1):             tab,
	name("nl", 0):              newline,
}

var (
	unquoted  = syntax.Style{NumberVars: true}
	quoted    = syntax.Style{NumberVars: true, Quoted: true}
	canonical = syntax.Style{IgnoreOps: true, Quoted: true}
)

// writing returns the built-in that writes a term in a style, followed by end.
func writing(style syntax.Style, end string) machine.Builtin {
	return func(m *machine.Machine, args []value.Word) (bool, error) {
		m.Write(append(appendTerm(m, nil, style, args[0]), end...))
		return true, nil
	}
}

func appendTerm(m *machine.Machine, text []byte, style syntax.Style, w value.Word) []byte {
	style.Meter = m.Meter
	text, _ = style.Append(text, m.Term(w))
	return text
}

// format is format/1 and format/2.
func format(m *machine.Machine, args []value.Word) (bool, error) {
	text, err := formatted(m, args, m.Output())
	m.Write(text)
	return err == nil, err
}

// formatTo is format/3.
func formatTo(m *machine.Machine, args []value.Word) (bool, error) {
	if isOutputStream(m, args[0]) {
		return format(m, args[1:])
	}
	text, err := formatted(m, args[1:], nil)
	if err != nil {
		return false, err
	}
	return deliver(m, args[0], string(text))
}

// formatted returns the text for a template and any arguments, to follow the text before. A second
// argument that is not a list is the only argument.
func formatted(m *machine.Machine, args []value.Word, before []byte) ([]byte, error) {
	control, err := listText(m, args[0])
	if err != nil {
		return nil, err
	}
	f := formatter{machine: m, control: control, before: before}
	if len(args) > 1 {
		var tail value.Word
		f.args, tail = m.Items(nil, args[1])
		if tail != value.Nil {
			f.args = args[1:]
		}
	}
	if err := f.run(); err != nil {
		return nil, err
	}
	reserve(m, len(f.out), 2) // the text, and its copy at the destination
	return f.out, nil
}

func newline(m *machine.Machine, _ []value.Word) (bool, error) {
	m.Write([]byte{'\n'})
	return true, nil
}

func tab(m *machine.Machine, args []value.Word) (bool, error) {
	w, err := m.Context.Evaluate(args[0])
	if err != nil {
		return false, err
	}
	spaces, err := clampedInteger(m, w)
	m.Write(repeated(m, ' ', spaces))
	return err == nil, err
}

// repeated returns count copies of a character, or none if count is negative.
func repeated(m *machine.Machine, r rune, count int) []byte {
	count = max(count, 0)
	reserve(m, count, utf8.RuneLen(r))
	return bytes.Repeat(utf8.AppendRune(nil, r), count)
}
