package prompt

import (
	"regexp"
	"strings"

	"github.com/ddbd/ddbd/internal/syntax"
)

var (
	// endsInDot matches text whose last line ends in a dot, even one inside an unclosed quote.
	endsInDot   = regexp.MustCompile(`\.[ \t]*(%.*)?\s*$`)
	command     = regexp.MustCompile(`^[:\\]([a-z?]+)(\s|\.\s|$)`)
	bareCommand = regexp.MustCompile(`^(help|halt|quit|exit)\s*$`)
)

// A Statement is a goal, or a command with the text after its name.
type Statement struct{ Command, Text string }

// cut takes the first statement off whole lines of text, if they hold one.
// takesGoal says which commands may go on for more lines than one.
func cut(text string, takesGoal func(command string) bool) (s Statement, rest string, whole bool) {
	first, others, _ := strings.Cut(text, "\n")
	if match := bareCommand.FindStringSubmatch(first); match != nil {
		return Statement{Command: match[1]}, others, true
	}
	match := command.FindStringSubmatch(text)
	if match == nil {
		s.Text, rest, whole = cutGoal(text)
		return s, rest, whole
	}
	s.Command = match[1]
	argument := strings.TrimSpace(first[1+len(s.Command):])
	if argument == "." {
		argument = ""
	}
	if !takesGoal(s.Command) || argument == "" {
		return Statement{s.Command, argument}, others, true
	}
	// After a command, a goal needs no full stop: the end of a line will do, unless the goal must go on.
	goal := text[1+len(s.Command):]
	if s.Text, rest, whole = cutGoal(goal); whole {
		return s, rest, true
	}
	_, err := syntax.ReadTerm(goal)
	return Statement{s.Command, strings.TrimSpace(goal)}, "", err == nil || beyondMending(goal)
}

// cutGoal takes the first goal off text. A well-formed goal ends at its full stop. In a goal
// with a syntax error the quotes and comments cannot be trusted, so such a goal takes all of
// text, and is complete once a line ends in a dot.
func cutGoal(text string) (goal, rest string, whole bool) {
	if end := syntax.ClauseEnd([]byte(text)); end > 0 {
		if _, err := firstClause(text[:end]); err == nil {
			return strings.TrimSpace(text[:end]), text[end:], true
		}
	}
	return strings.TrimSpace(text), "", endsInDot.MatchString(text) && beyondMending(text)
}

// firstClause is not found in a text of layout and comments.
func firstClause(text string) (found bool, err error) {
	for _, err := range syntax.Clauses(text) {
		return true, err
	}
	return false, nil
}

// beyondMending reports whether text has an error that stays the same when more follows.
func beyondMending(text string) bool {
	_, now := firstClause(text)
	_, later := firstClause(text + "*/ x")
	return now != nil && later != nil && now.Error() == later.Error()
}

// isBlank is true of layout and comments. The reader of clauses carries out an op/3 directive, so ReadTerm must agree.
func isBlank(text string) bool {
	found, _ := firstClause(text)
	if found {
		return false
	}
	_, err := syntax.ReadTerm(text)
	return err != nil
}
