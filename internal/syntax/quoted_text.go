package syntax

import (
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// escapeMeanings lists the control characters that have a one-letter escape in ISO Prolog,
// and escapeLetters has the letter of each at the same index.
const (
	escapeLetters  = "abfnrtv"
	escapeMeanings = "\a\b\f\n\r\t\v"
)

// noCharacter is the value of an escape that only skips white space: \c, or a backslash before
// a line break.
const noCharacter rune = -1

// quoted reads the text between a pair of quotes of any of the three kinds.
func (l *lexer) quoted() string {
	open := l.offset
	quote := l.take(1)[0]
	var decoded []byte  // stays nil while the text can be sliced from the source
	pending := l.offset // the start of the text that is not yet copied to decoded
	for {
		switch c := l.byteAt(l.offset); {
		case l.offset == len(l.text) || isLineEnd(c):
			fail(l.position(open), `unclosed quote; close it with %c on the same line (inside quotes, write a quote as \%[1]c and a line break as \n)`, quote)
		case c == '\\' && l.offset+1 < len(l.text):
			decoded = append(decoded, l.text[pending:l.offset]...)
			if r := l.escape(); r != noCharacter {
				decoded = utf8.AppendRune(decoded, r)
			}
			pending = l.offset
		case c != quote:
			l.offset++
		case l.byteAt(l.offset+1) == quote:
			decoded = append(decoded, l.text[pending:l.offset+1]...)
			l.offset += 2
			pending = l.offset
		default:
			last := l.text[pending:l.offset]
			l.offset++
			if decoded == nil {
				return last
			}
			return string(append(decoded, last...))
		}
	}
}

// escape reads an escape sequence and returns its character. The caller has checked that at
// least one byte follows the backslash.
func (l *lexer) escape() rune {
	start := l.offset
	c := l.take(2)[1]
	if i := strings.IndexByte(escapeLetters, c); i >= 0 {
		return rune(escapeMeanings[i])
	}
	switch c {
	case '\\', '\'', '"', '`':
		return rune(c)
	case 'e':
		return '\x1b'
	case 's':
		return ' '
	case 'c':
		l.offset += span(l.rest(), unicode.IsSpace)
		return noCharacter
	case '\n', '\r':
		if c == '\r' && l.byteAt(l.offset) == '\n' {
			l.offset++
		}
		return noCharacter
	case 'u':
		return l.unicodeEscape(start, 4)
	case 'U':
		return l.unicodeEscape(start, 8)
	case 'x':
		return l.numericEscape(start, 16)
	}
	l.offset--
	return l.numericEscape(start, 8)
}

// unicodeEscape reads the width hexadecimal digits after \u or \U. start is the offset of the
// backslash.
func (l *lexer) unicodeEscape(start, width int) rune {
	if countDigits(l.rest()[:min(width, len(l.rest()))], 16) < width {
		fail(l.position(start), `%s needs %d hexadecimal digits; write a backslash itself as \\`, l.text[start:l.offset], width)
	}
	return l.codePoint(start, l.take(width), 16)
}

// numericEscape reads the digits of an escape such as \x41\ or \101\, whose closing backslash
// is optional.
func (l *lexer) numericEscape(start, radix int) rune {
	digits := l.take(countDigits(l.rest(), radix))
	if digits == "" {
		fail(l.position(start), `unknown escape \%c; write a backslash itself as \\`, firstRune(l.text[start+1:]))
	}
	if l.byteAt(l.offset) == '\\' {
		l.offset++
	}
	return l.codePoint(start, digits, radix)
}

func (l *lexer) codePoint(start int, digits string, radix int) rune {
	code, err := strconv.ParseInt(digits, radix, 32)
	if err != nil || !utf8.ValidRune(rune(code)) {
		fail(l.position(start), `the escape %s names no Unicode character; write one beyond \uFFFF as \U and 8 digits, up to \U0010FFFF`, shorten(l.text[start:l.offset]))
	}
	return rune(code)
}

// needsQuotes reports whether name, written bare, would read as something else.
func needsQuotes(name string) bool {
	switch name {
	case "[]", "{}", "!", ";":
		return false
	case "", ".":
		return true
	}
	if isWord(name) {
		return span(name, continuesName) < len(name)
	}
	return span(name, isSymbol) < len(name) || strings.HasPrefix(name, "/*")
}

// appendEscaped appends name as it must be written between single quotes.
func appendEscaped(dst []byte, name string) []byte {
	for _, r := range name {
		switch {
		case r == '\'' || r == '\\':
			dst = append(dst, '\\', byte(r))
		case unicode.IsPrint(r):
			dst = utf8.AppendRune(dst, r)
		case strings.ContainsRune(escapeMeanings, r):
			dst = append(dst, '\\', escapeLetters[strings.IndexRune(escapeMeanings, r)])
		default:
			dst = append(dst, `\x`...)
			dst = strconv.AppendInt(dst, int64(r), 16)
			dst = append(dst, '\\')
		}
	}
	return dst
}
