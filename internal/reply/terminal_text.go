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

// paint wraps text in the ANSI escape sequence with the given SGR code.
func (p Palette) paint(code, text string) string {
	if !p || text == "" {
		return text
	}
	return "\x1b[" + code + "m" + text + "\x1b[0m"
}

// Strong makes text bold, for headings.
func (p Palette) Strong(text string) string { return p.paint("1", text) }

// Faint dims text that a reader may skip.
func (p Palette) Faint(text string) string { return p.paint("2", text) }

// Alarm makes text bold and red, for errors.
func (p Palette) Alarm(text string) string { return p.paint("1;31", text) }

// Link makes text cyan, for a reference to another line of the output.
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

// IsTerminalControl reports whether r is a control character that a terminal would take as a command, or
// a bidirectional control that reorders the text around it.
func IsTerminalControl(r rune) bool {
	return unicode.IsControl(r) || r >= utf8.RuneSelf && unicode.Is(unicode.Bidi_Control, r)
}

// Printable returns text as one line that is safe to show on a terminal. Control characters
// become Prolog escapes such as \x1b\, and invalid UTF-8 becomes U+FFFD.
func Printable(text string) string {
	if !strings.ContainsFunc(text, IsTerminalControl) && utf8.ValidString(text) {
		return text
	}
	var safe strings.Builder
	for _, r := range text {
		if IsTerminalControl(r) {
			fmt.Fprintf(&safe, `\x%x\`, r)
		} else {
			safe.WriteRune(r)
		}
	}
	return safe.String()
}

// widthRules measures text regardless of the locale, so that a table looks the same wherever
// it is written.
var widthRules = runewidth.Condition{StrictEmojiNeutral: true}

// DisplayWidth returns the number of terminal cells that printable text takes.
func DisplayWidth(text string) int {
	for i := range len(text) {
		if text[i] >= utf8.RuneSelf {
			return widthRules.StringWidth(text)
		}
	}
	return len(text)
}
