package syntax

import (
	"strings"
	"unicode"
	"unicode/utf8"
)

const (
	asciiSymbols      = `+-*/\^<>=~:.?@#&$`
	typographicQuotes = "‘’‚‛“”„‟«»‹›´"

	// These two characters may occur in names, because Persian and the Indic scripts need them in words.
	zeroWidthNonJoiner = '\u200c'
	zeroWidthJoiner    = '\u200d'
)

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isLineEnd(c byte) bool { return c == '\n' || c == '\r' }

// followsFullStop reports whether a dot on its own ends a clause when next comes after it.
func followsFullStop(next rune) bool { return next == '%' || unicode.IsSpace(next) }

func startsVariable(r rune) bool { return r == '_' || unicode.IsUpper(r) || unicode.IsTitle(r) }

// startsWord reports whether r can start an unquoted atom that is made of letters.
func startsWord(r rune) bool { return unicode.IsLetter(r) && !startsVariable(r) }

func continuesName(r rune) bool {
	if r < utf8.RuneSelf {
		return 'a' <= r && r <= 'z' || '0' <= r && r <= '9' || r == '_' || 'A' <= r && r <= 'Z'
	}
	return unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r) ||
		r == zeroWidthNonJoiner || r == zeroWidthJoiner
}

// isSymbol reports whether r can be part of an unquoted atom such as + or :-.
func isSymbol(r rune) bool {
	if r < utf8.RuneSelf {
		return strings.IndexByte(asciiSymbols, byte(r)) >= 0
	}
	return unicode.IsSymbol(r) && r != utf8.RuneError && !isTypographicQuote(r)
}

func isTypographicQuote(r rune) bool { return strings.ContainsRune(typographicQuotes, r) }

// isWord reports whether a name starts with a letter, as mod does and + does not.
func isWord(name string) bool { return startsWord(firstRune(name)) }

func firstRune(s string) rune {
	r, _ := utf8.DecodeRuneInString(s)
	return r
}

// span returns the length in bytes of the longest prefix of s whose characters all satisfy
// member.
func span(s string, member func(rune) bool) int {
	for i, r := range s {
		if !member(r) {
			return i
		}
	}
	return len(s)
}

// runeBoundary returns the greatest length, at most limit, at which s can be cut without
// splitting a character.
func runeBoundary[Text string | []byte](s Text, limit int) int {
	if limit >= len(s) {
		return len(s)
	}
	for limit > 0 && !utf8.RuneStart(s[limit]) {
		limit--
	}
	return limit
}
