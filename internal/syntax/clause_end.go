package syntax

import (
	"bytes"
	"unicode"
	"unicode/utf8"
)

// ClauseEnd returns the offset just past the full stop of the first clause in data, or
// 0 if data does not show the end of a clause. A dot that is the last byte of data is
// not yet a full stop, since more text may follow it.
//
// ClauseEnd is for cutting a stream into clauses before they are parsed. It follows the
// lexer's token boundaries, but builds no tokens and reports no errors, so it also finds
// the end of a malformed clause. If a quote is not closed on its line, the clause ends
// with that line, so that the clauses on later lines can still be read.
func ClauseEnd(data []byte) int {
	for offset := 0; offset < len(data); {
		rest := data[offset:]
		first := rune(rest[0])
		length := 1
		if first >= utf8.RuneSelf {
			first, length = utf8.DecodeRune(rest)
		}
		switch {
		case first == ' ' || first == ',' || first == '(' || first == ')':
			// These are the commonest characters between the names of a fact.
		case isDigit(rest[0]):
			length = numberLength(rest)
		case continuesName(first):
			length = nameLength(rest)
		case first == '\'' || first == '"' || first == '`':
			var closed bool
			length, closed = quotedLength(rest)
			if !closed && length > 0 {
				return offset + length
			}
		case StartsComment(rest):
			length = CommentLength(rest)
		case isSymbol(first):
			next, _ := utf8.DecodeRune(rest[length:])
			if first == '.' && followsFullStop(next) {
				return offset + 1
			}
			length = len(rest) - len(bytes.TrimLeftFunc(rest, isSymbol))
		}
		if length == 0 {
			return 0
		}
		offset += length
	}
	return 0
}

// StartsComment reports whether data starts with a line comment or a block comment.
func StartsComment(data []byte) bool {
	return bytes.HasPrefix(data, []byte("%")) || bytes.HasPrefix(data, []byte("/*"))
}

// CommentLength returns the length of the comment that data starts with, or 0 if data
// does not hold its end. The line break after a line comment is not counted.
func CommentLength(data []byte) int {
	if data[0] == '%' {
		return max(bytes.IndexAny(data, "\r\n"), 0)
	}
	if end := bytes.Index(data[len("/*"):], []byte("*/")); end >= 0 {
		return end + len("/**/")
	}
	return 0
}

// nameLength returns the length of the run of letters, digits and underscores that data starts with.
func nameLength(data []byte) int {
	for i, c := range data {
		if c >= utf8.RuneSelf {
			return len(data) - len(bytes.TrimLeftFunc(data[i:], continuesName))
		}
		if c != '_' && digitValue(c) == maxRadix {
			return i
		}
	}
	return len(data)
}

// quotedLength returns the length of the quoted text that data starts with. If the quote
// is not closed on its line, the length runs to the line break. It is 0 if data ends first.
func quotedLength(data []byte) (length int, closed bool) {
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

// escapeLength returns the length of the escape that data starts with. That includes the
// backslash that may close a numeric escape, as in \x41\.
func escapeLength(data []byte) int {
	var rest []byte
	switch {
	case len(data) < 2:
		return len(data)
	case data[1] == 'x':
		rest = bytes.TrimLeft(data[2:], "0123456789abcdefABCDEF")
		rest = bytes.TrimPrefix(rest, []byte(`\`))
	case isDigit(data[1]):
		rest = bytes.TrimLeft(data[2:], "01234567")
		rest = bytes.TrimPrefix(rest, []byte(`\`))
	case data[1] == 'c':
		rest = bytes.TrimLeftFunc(data[2:], unicode.IsSpace)
	case data[1] == '\r':
		rest = bytes.TrimPrefix(data[2:], []byte("\n"))
	default:
		return 2
	}
	return len(data) - len(rest)
}

// numberLength returns the length of the number that data starts with. A quote inside
// the number, as in 0'a and 16'FF, is included so that it does not open a quoted text.
func numberLength(data []byte) int {
	length := nameLength(data)
	rest := data[length:]
	switch {
	case len(rest) < 2:
		return length
	case rest[0] == '.' && isDigit(rest[1]):
		return length + 1 + nameLength(rest[1:])
	case rest[0] != '\'':
		return length
	case length == 1 && data[0] == '0':
		return length + characterCodeLength(rest)
	}
	if radix, _ := radixPrefix(string(data[:length+1])); digitValue(rest[1]) < radix {
		return length + 1 + nameLength(rest[1:])
	}
	return length
}

// characterCodeLength returns the length of what follows the zero in a number such as 0'a.
// Of a character that takes several bytes, it counts only the first.
func characterCodeLength(data []byte) int {
	switch {
	case data[1] == '\\':
		return 1 + escapeLength(data[1:])
	case bytes.HasPrefix(data, []byte("'''")):
		return 3
	}
	return 2
}
