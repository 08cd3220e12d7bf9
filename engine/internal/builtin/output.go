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
