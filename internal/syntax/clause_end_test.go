package syntax

import (
	"strings"
	"testing"
)

// trickyClauses hold dots and quotes that a search could mistake for the end of the clause.
var trickyClauses = []string{
	`p('a. b', "c. ", 'it''s. ', '\x41\', 1.5).`,
	`p(0'. , 0''', 0'\\, 0'€, 16'F, 36'z0).`,
	"p(a =.. b, % c.\n /* d. */ '\\\n. ').",
	"p(€. , a).",
	"p(é0'='a, 1'='2, 1.0'='b).",
}

func TestClauseEndAgreesWithTheParser(t *testing.T) {
	for _, clause := range trickyClauses {
		mustRead(t, clause)
		text := []byte(clause + "\nq.\n")
		if got := ClauseEnd(text); got != len(clause) {
			t.Errorf("%q ends at %d, want %d", clause, got, len(clause))
		}
		for cut := range len(clause) + 1 {
			if got := ClauseEnd(text[:cut]); got != 0 {
				t.Errorf("the incomplete %q ends at %d", text[:cut], got)
			}
		}
	}
}

func TestClauseEndOfMalformedClauses(t *testing.T) {
	for _, clause := range []string{"p(a b).", "p(a.", "p('a). q."} {
		if got := ClauseEnd([]byte(clause + "\nr.\n")); got != len(clause) {
			t.Errorf("%q ends at %d, want %d", clause, got, len(clause))
		}
	}
}

// FuzzClauseEnd checks that ClauseEnd stops where the lexer does in any well-formed clause.
func FuzzClauseEnd(f *testing.F) {
	for _, clause := range trickyClauses {
		f.Add(clause)
	}
	f.Fuzz(func(t *testing.T, text string) {
		text += "\n"
		if _, err := ReadTerm(text); err != nil || strings.HasPrefix(text, "\uFEFF") {
			return
		}
		tokens := newLexer(text)
		var last token
		tokens.scan(&last)
		for last.kind != fullStop && last.kind != endOfText {
			tokens.scan(&last)
		}
		if got := ClauseEnd([]byte(text)); last.kind == fullStop && got != last.end {
			t.Errorf("%q ends at %d, but the lexer stops at %d", text, got, last.end)
		}
	})
}
