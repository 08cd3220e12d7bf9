package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

type tokenKind uint8

const (
	endOfText tokenKind = iota
	fullStop
	comma
	bar
	closer // ) ] }
	opener // ( [ {; this kind and all later kinds can start a term
	bareName
	singleQuoted
	doubleQuoted
	backQuoted
	variable
	number
)

func (k tokenKind) startsTerm() bool { return k >= opener }

type token struct {
	kind       tokenKind
	text       string    // without quotes, and with escapes resolved
	value      term.Term // set only for a number
	start, end int       // byte offsets
	pos        term.Pos
}

// lexer splits a text into tokens. It reports an error by fault.Abort. A copy of a lexer reads
// ahead without moving the original.
type lexer struct {
	text   string
	offset int
	// countedTo and countedPos are the last offset that position was asked for and its result,
	// from which the next call continues counting.
	countedTo  int
	countedPos term.Pos
}

var startOfText = term.Pos{Line: 1, Column: 1}

func newLexer(text string) lexer {
	return lexer{text: strings.TrimPrefix(text, "\ufeff"), countedPos: startOfText}
}

// checkEncoding returns an error unless the text is valid UTF-8. The other methods assume
// valid text, so call it first.
func (l *lexer) checkEncoding() error {
	if utf8.ValidString(l.text) {
		return nil
	}
	if strings.HasPrefix(l.text, "\xff\xfe") || strings.HasPrefix(l.text, "\xfe\xff") {
		return errorAt(fault.Syntax, startOfText, "invalid UTF-8: the text is UTF-16; save it as UTF-8")
	}
	offset := 0
	for {
		r, size := utf8.DecodeRuneInString(l.text[offset:])
		if r == utf8.RuneError && size == 1 {
			return errorAt(fault.Syntax, l.position(offset), "invalid UTF-8 (byte 0x%02X); save the text as UTF-8", l.text[offset])
		}
		offset += size
	}
}

// position returns the line and column of a byte offset. It is cheap as long as the offsets
// increase from call to call.
func (l *lexer) position(offset int) term.Pos {
	if offset < l.countedTo {
		l.countedTo = 0
		l.countedPos = startOfText
	}
	pos := l.countedPos
	for i := l.countedTo; i < offset; i++ {
		switch c := l.text[i]; {
		case c == '\n' || c == '\r' && l.byteAt(i+1) != '\n':
			pos = term.Pos{Line: pos.Line + 1, Column: 1}
		case utf8.RuneStart(c):
			pos.Column++
		}
	}
	l.countedTo = offset
	l.countedPos = pos
	return pos
}

// byteAt returns the byte at offset, or 0 past the end of the text.
func (l *lexer) byteAt(offset int) byte {
	if offset < len(l.text) {
		return l.text[offset]
	}
	return 0
}

func (l *lexer) rest() string { return l.text[l.offset:] }

// take consumes the next length bytes and returns them.
func (l *lexer) take(length int) string {
	l.offset += length
	return l.text[l.offset-length : l.offset]
}

// scan overwrites t with the next token.
func (l *lexer) scan(t *token) {
	l.skipLayout()
	t.start = l.offset
	t.pos = l.position(l.offset)
	if isDigit(l.byteAt(l.offset)) {
		t.value = l.number()
		t.kind = number
		t.text = ""
	} else {
		t.kind, t.text = l.textToken()
	}
	t.end = l.offset
}

// textToken reads any token but a number.
func (l *lexer) textToken() (tokenKind, string) {
	rest := l.rest()
	if rest == "" {
		return endOfText, ""
	}
	switch rest[0] {
	case '(', '[', '{':
		return opener, l.take(1)
	case ')', ']', '}':
		return closer, l.take(1)
	case ',':
		return comma, l.take(1)
	case '|':
		return bar, l.take(1)
	case '!', ';':
		return bareName, l.take(1)
	case '\'':
		return singleQuoted, l.quoted()
	case '"':
		return doubleQuoted, l.quoted()
	case '`':
		return backQuoted, l.quoted()
	case '.':
		if len(rest) == 1 || followsFullStop(firstRune(rest[1:])) {
			return fullStop, l.take(1)
		}
	}
	r := firstRune(rest)
	switch {
	case startsWord(r):
		return bareName, l.take(span(rest, continuesName))
	case startsVariable(r):
		return variable, l.take(span(rest, continuesName))
	case !isSymbol(r):
		failOnCharacter(l.position(l.offset), r)
	}
	return bareName, l.take(span(rest, isSymbol))
}

// skipLayout skips white space and comments, which the ISO standard calls layout.
func (l *lexer) skipLayout() {
	for l.offset < len(l.text) {
		switch c := l.text[l.offset]; {
		case c == ' ' || '\t' <= c && c <= '\r':
			l.offset++
		case c == '%':
			for l.offset < len(l.text) && !isLineEnd(l.text[l.offset]) {
				l.offset++
			}
		case c == '/' && l.byteAt(l.offset+1) == '*':
			body, _, closed := strings.Cut(l.rest()[len("/*"):], "*/")
			if !closed {
				fail(l.position(l.offset), "unclosed comment; end it with */")
			}
			l.offset += len(body) + len("/**/")
		case c >= utf8.RuneSelf && unicode.IsSpace(firstRune(l.rest())):
			l.offset += span(l.rest(), unicode.IsSpace)
		default:
			return
		}
	}
}
