package builtin

import (
	"strings"
	"unicode/utf8"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/value"
)

// atomicText returns the text of an atom or a number.
func atomicText(m *machine.Machine, w value.Word) (string, error) {
	switch {
	case isAtom(w):
		return m.Pool.Text(w), nil
	case heap.IsNumber(w):
		return syntax.Unquoted(m.Pool.AtomicTerm(w)), nil
	}
	return "", typeError(m, "atom", w)
}

// newAtom returns the atom with a given text, and charges the Meter for interning it.
func newAtom(m *machine.Machine, text string) value.Word {
	reserve(m, len(text), 1)
	return m.Pool.Atom(text)
}

// unifyText binds a variable to the atom with a given text. If w is already an atom or a number, it
// compares w's text instead, so that the number 1 matches "1".
func unifyText(m *machine.Machine, w value.Word, text string) bool {
	w = m.Deref(w)
	if isAtomic(w) {
		given, _ := atomicText(m, w)
		return given == text
	}
	return m.Unify(w, newAtom(m, text))
}

// charEncoding is a way to represent characters as list elements: as one-character atoms (chars) or
// as integers (codes).
type charEncoding struct {
	word func(*machine.Machine, rune) value.Word
	read func(*machine.Machine, value.Word) (rune, error)
}

var (
	chars = charEncoding{func(m *machine.Machine, r rune) value.Word { return m.Pool.Atom(string(r)) }, readChar}
	codes = charEncoding{func(_ *machine.Machine, r rune) value.Word { return integer(int(r)) }, readCode}
)

func readChar(m *machine.Machine, w value.Word) (rune, error) {
	if isAtom(w) {
		text := m.Pool.Text(w)
		if r, size := utf8.DecodeRuneInString(text); size > 0 && size == len(text) {
			return r, nil
		}
	}
	return 0, typeError(m, "character", w)
}

func readCode(m *machine.Machine, w value.Word) (rune, error) {
	code, err := clampedInteger(m, w)
	if err != nil {
		return 0, err
	}
	return characterOf(code)
}

func characterOf(code int) (rune, error) {
	if code < 0 || code > utf8.MaxRune || !utf8.ValidRune(rune(code)) {
		return 0, exception.Representation("character_code")
	}
	return rune(code), nil
}

// list returns the list of the characters of text.
func (s charEncoding) list(m *machine.Machine, text string) value.Word {
	return m.List(s.items(m, text), value.Nil)
}

// items returns the characters of text, and charges the Meter for a list of them.
func (s charEncoding) items(m *machine.Machine, text string) []value.Word {
	length := utf8.RuneCountInString(text)
	reserve(m, length, wordBytes+cellBytes)
	items := make([]value.Word, 0, length)
	for _, r := range text {
		m.Meter.Tick()
		items = append(items, s.word(m, r))
	}
	return items
}

// isQuotedText reports whether w is an atom given in place of a list of characters. Double-quoted
// text reads as an atom here, while other Prolog systems read it as such a list.
func isQuotedText(w value.Word) bool { return isAtom(w) && w != value.Nil }

// listText returns the text of a list of characters or of codes. An atom other than [] stands for
// its own characters; see isQuotedText.
func listText(m *machine.Machine, list value.Word) (string, error) {
	if isQuotedText(list) {
		return m.Pool.Text(list), nil
	}
	items, err := properList(m, list)
	s := chars
	if len(items) > 0 && m.Context.IsInteger(items[0]) {
		s = codes
	}
	text := make([]byte, 0, len(items))
	for _, item := range items {
		m.Meter.Tick()
		r, err := s.read(m, item)
		if err != nil {
			return "", err
		}
		text = utf8.AppendRune(text, r)
	}
	return string(text), err
}

// readNumber parses text as a number. It returns value.None if the text is not a number.
func readNumber(m *machine.Machine, text string) (value.Word, error) {
	if len(text) > syntax.MaxDigits && strings.ContainsAny(text[:2], "0123456789") {
		return value.None, exception.Representation("number_length")
	}
	m.Meter.Spend(len(text))
	if number, ok := syntax.ReadNumber(text); ok {
		return m.Pool.Atomic(number), nil
	}
	return value.None, nil
}
