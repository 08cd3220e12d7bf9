package tabular

import (
	"bytes"
	"strings"
	"unicode"
	"unicode/utf8"
)

// clauseLength measures a comment, or a clause with its full stop. It knows only
// enough of the syntax to tell a full stop from another dot; the parser judges the rest.
func clauseLength(data []byte) int {
	for i := 0; i < len(data); {
		rest, n := data[i:], 1
		switch c := rest[0]; {
		case c == '%' || bytes.HasPrefix(rest, []byte("/*")):
			if n = commentLength(rest); i == 0 {
				return n
			}
		case c == '\'' || c == '"' || c == '`':
			var closed bool
			if n, closed = quotedLength(rest); !closed && n > 0 {
				return i + n // the clause is lost, but the next line need not be
			}
		case isDigit(c):
			n = numberLength(rest)
		case isWordByte(c):
			n = len(rest) - len(bytes.TrimLeftFunc(rest, func(r rune) bool { return r < utf8.RuneSelf && isWordByte(byte(r)) }))
		case strings.IndexByte(symbolCharacters, c) >= 0:
			n = len(rest) - len(bytes.TrimLeft(rest, symbolCharacters))
			if next, _ := utf8.DecodeRune(rest[n:]); n == 1 && c == '.' && (next == '%' || unicode.IsSpace(next)) {
				return i + 1
			}
		}
		if n == 0 {
			break
		}
		i += n
	}
	return 0
}

const symbolCharacters = `#$&*+-./:<=>?@^~\`

func isWordByte(c byte) bool { return isDigit(c) || c == '_' || 'a' <= c|' ' && c|' ' <= 'z' }

func commentLength(data []byte) int {
	if data[0] == '%' {
		return lineLength(data)
	}
	if end := bytes.Index(data[2:], []byte("*/")); end >= 0 {
		return end + len("/**/")
	}
	return 0
}

// quotedLength stops at the end of the line if the quote is not closed on it.
func quotedLength(data []byte) (n int, closed bool) {
	for i := 1; i < len(data); i++ {
		switch data[i] {
		case data[0]:
			return i + 1, true
		case '\n', '\r':
			return i, false
		case '\\':
			i += escapeLength(data[i:]) - 1
		}
	}
	return 0, false
}

// escapeLength takes in the backslash that may close a numeric escape, as in \x41\.
func escapeLength(data []byte) int {
	var rest []byte
	switch {
	case len(data) < 2:
		return len(data)
	case data[1] == 'x':
		rest = bytes.TrimPrefix(bytes.TrimLeft(data[2:], "0123456789abcdefABCDEF"), []byte(`\`))
	case isDigit(data[1]):
		rest = bytes.TrimPrefix(bytes.TrimLeft(data[2:], "01234567"), []byte(`\`))
	case data[1] == 'c':
		rest = bytes.TrimLeftFunc(data[2:], unicode.IsSpace)
	case data[1] == '\r':
		rest = bytes.TrimPrefix(data[2:], []byte("\n"))
	default:
		return 2
	}
	return len(data) - len(rest)
}

// numberLength takes in a quote that opens no text, as in 0'a and 16'FF.
func numberLength(data []byte) int {
	n := 1
	for n < len(data) && isDigit(data[n]) {
		n++
	}
	switch rest := data[n:]; {
	case len(rest) < 2 || rest[0] != '\'':
		return n
	case n > 1 || data[0] != '0':
		return n + 1
	case rest[1] == '\\':
		return n + 1 + escapeLength(rest[1:])
	case bytes.HasPrefix(rest, []byte("'''")):
		return n + 3
	}
	return n + 2
}
