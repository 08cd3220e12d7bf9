package repl

import (
	"context"
	"regexp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/database"
)

// goalToken matches a comment, a character code, a quoted or plain name, or one other character.
var goalToken = regexp.MustCompile(`(?s)%[^\n]*|/\*.*?(?:\*/|$)|0'(?:\\.|''|.)|` +
	`'(?:[^'\\]|\\.|'')*'?|"(?:[^"\\]|\\.|"")*"?|[\pL\pN\pM_]+|.`)

// A bracket is an open bracket in a goal that is being typed.
type bracket struct {
	// relation is the name, as written, before a brace. It is empty for any other bracket.
	relation string
	// columnStart is the offset of the column name that is being typed, or -1 inside a value.
	columnStart int
	// given holds the names of the earlier columns.
	given []string
}

// completeColumn completes a column's name, if typed ends where relation{...} expects one.
func (s *session) completeColumn(ctx context.Context, typed string) (head string, words []string, ok bool) {
	inner := innermostBracket(typed)
	if inner.relation == "" || inner.columnStart < 0 {
		return "", nil, false
	}
	head, prefix := typed[:inner.columnStart], strings.ToLower(typed[inner.columnStart:])
	for _, key := range database.ColumnKeys(ctx, s.workspace.database(), inner.relation) {
		matches := strings.HasPrefix(strings.ToLower(key), prefix) || strings.HasPrefix(strings.ToLower(key), "'"+prefix)
		if matches && !slices.Contains(inner.given, key) {
			words = append(words, key+": ")
		}
	}
	return head, words, true
}

// innermostBracket returns the last bracket that typed leaves open, or the zero bracket.
func innermostBracket(typed string) bracket {
	open := []bracket{{}}
	previous := ""
	for _, span := range goalToken.FindAllStringIndex(typed, -1) {
		token := typed[span[0]:span[1]]
		inner := &open[len(open)-1]
		isLayout := strings.TrimSpace(token) == "" || token[0] == '%' || strings.HasPrefix(token, "/*")
		switch {
		case token == "{":
			open = append(open, bracket{relation: previous, columnStart: span[1]})
		case token == "(" || token == "[":
			open = append(open, bracket{})
		case strings.Contains(")]}", token) && len(open) > 1:
			open = open[:len(open)-1]
		case token == "," || isLayout && inner.columnStart == span[0]:
			inner.columnStart = span[1]
		case token == ":" && inner.columnStart >= 0:
			inner.given = append(inner.given, strings.TrimSpace(typed[inner.columnStart:span[0]]))
			inner.columnStart = -1
		}
		previous = token
	}
	return open[len(open)-1]
}
