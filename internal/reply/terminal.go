package reply

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/mattn/go-runewidth"

	"github.com/ddbd/ddbd/internal/apitypes"
)

// A Palette colours text for a terminal if it is true, and leaves it alone otherwise.
type Palette bool

func (p Palette) paint(code, text string) string {
	if !p || text == "" {
		return text
	}
	return "\x1b[" + code + "m" + text + "\x1b[0m"
}

// Strong is for headings.
func (p Palette) Strong(text string) string { return p.paint("1", text) }

// Faint is for what a reader may skip.
func (p Palette) Faint(text string) string { return p.paint("2", text) }

// Alarm is for errors.
func (p Palette) Alarm(text string) string { return p.paint("1;31", text) }

// Link is for a reference to another line.
func (p Palette) Link(text string) string { return p.paint("36", text) }

// Truth gives text the colour of a truth value.
func (p Palette) Truth(truth apitypes.Truth, text string) string {
	switch truth {
	case apitypes.True:
		return p.paint("32", text)
	case apitypes.False:
		return p.paint("31", text)
	}
	return p.paint("33", text)
}

// Steers reports whether a terminal would take r as a command, or reorder the text around it.
func Steers(r rune) bool {
	return unicode.IsControl(r) || r >= utf8.RuneSelf && unicode.Is(unicode.Bidi_Control, r)
}

// Printable returns text as one line, with an escape as in source text for each character that Steers.
func Printable(text string) string {
	if !strings.ContainsFunc(text, Steers) && utf8.ValidString(text) {
		return text
	}
	var safe strings.Builder
	for _, r := range text {
		if Steers(r) {
			fmt.Fprintf(&safe, `\x%x\`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// cells ignores the locale, so that a table is the same wherever it is written.
var cells = runewidth.Condition{StrictEmojiNeutral: true}

// DisplayWidth returns the number of terminal cells that printable text takes.
func DisplayWidth(text string) int {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return cells.StringWidth(text)
		}
	}
	return len(text)
}
