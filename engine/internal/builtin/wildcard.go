package builtin

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/ddbd/ddbd/internal/exception"
)

// wildcardToRegexp translates a pattern of wildcard_match/2, which has ?, *, [a-z], {a,b} and \ to quote.
func wildcardToRegexp(wildcard string) (string, error) {
	if len(wildcard) > maxPatternBytes {
		return "", patternTooLarge()
	}
	var out strings.Builder
	openBraces := 0
	for rest := []rune(wildcard); len(rest) > 0; {
		r := rest[0]
		rest = rest[1:]
		switch {
		case r == '?':
			out.WriteString(".")
		case r == '*':
			out.WriteString(".*")
		case r == '[':
			class, after, ok := wildcardClass(rest)
			if !ok {
				return "", unclosedWildcard(r)
			}
			out.WriteString(class)
			rest = after
		case r == '{':
			openBraces++
			out.WriteString("(?:")
		case r == ',' && openBraces > 0:
			out.WriteString("|")
		case r == '}' && openBraces > 0:
			openBraces--
			out.WriteString(")")
		case r == '\\' && len(rest) > 0:
			out.WriteString(regexp.QuoteMeta(string(rest[0])))
			rest = rest[1:]
		default:
			out.WriteString(regexp.QuoteMeta(string(r)))
		}
	}
	if openBraces > 0 {
		return "", unclosedWildcard('{')
	}
	return `(?s)\A` + out.String() + `\z`, nil
}

// wildcardClass translates the characters after a [, and returns those after its ]. ok is false if
// there is no ].
func wildcardClass(rest []rune) (class string, after []rune, ok bool) {
	var ranges strings.Builder
	for len(rest) > 0 && rest[0] != ']' {
		if rest[0] == '\\' && len(rest) > 1 {
			rest = rest[1:]
		}
		low, high := rest[0], rest[0]
		rest = rest[1:]
		if len(rest) > 1 && rest[0] == '-' && rest[1] != ']' {
			high = rest[1]
			rest = rest[2:]
		}
		if low <= high {
			fmt.Fprintf(&ranges, `\x{%x}-\x{%x}`, low, high)
		}
	}
	switch {
	case len(rest) == 0:
		return "", nil, false
	case ranges.Len() == 0:
		return `[^\s\S]`, rest[1:], true // no character
	}
	return "[" + ranges.String() + "]", rest[1:], true
}

func unclosedWildcard(bracket rune) error {
	return exception.Syntax("illegal_pattern").Explained(
		fmt.Sprintf(`the pattern has a %c that is not closed; write [%[1]c] for the character itself`, bracket))
}
