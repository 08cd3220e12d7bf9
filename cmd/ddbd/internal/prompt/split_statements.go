package prompt

import (
	"regexp"
	"strings"

	"github.com/ddbd/ddbd/internal/syntax"
)

var (
	// endsInDot matches text whose last line ends in a dot, even one inside an unclosed quote.
	endsInDot = regexp.MustCompile(`\.[ \t]*(%.*)?\s*$`)
	// command matches a command's name after a colon or a backslash, as in :load or \q.
	command = regexp.MustCompile(`^[:\\]([a-z?]+)(\s|\.\s|$)`)
	// bareCommand matches the commands that may also be typed without the colon.
	bareCommand = regexp.MustCompile(`^(help|halt|quit|exit)\s*$`)
)

// A Statement is a goal or a command. For a goal, Command is empty. For a command, Text is
// what follows its name.
type Statement struct{ Command, Text string }

// cutStatement takes the first statement off text, which consists of whole lines. If complete
// is false, the statement needs more lines, and s holds what there is so far. takesGoal
// reports which commands may span several lines.
func cutStatement(text string, takesGoal func(command string) bool) (s Statement, rest string, complete bool) {
	first, others, _ := strings.Cut(text, "\n")
	if match := bareCommand.FindStringSubmatch(first); match != nil {
		return Statement{Command: match[1]}, others, true
	}
	match := command.FindStringSubmatch(text)
	if match == nil {
		s.Text, rest, complete = cutGoal(text)
		return s, rest, complete
	}
	s.Command = match[1]
	argument := strings.TrimSpace(first[1+len(s.Command):])
	if argument == "." {
		argument = ""
	}
	if !takesGoal(s.Command) || argument == "" {
		return Statement{s.Command, argument}, others, true
	}
	// After a command, a goal needs no full stop. It ends with its line, unless it is
	// incomplete and further lines could complete it.
	goal := text[1+len(s.Command):]
	s.Text, rest, complete = cutGoal(goal)
	if complete {
		return s, rest, true
	}
	_, err := syntax.ReadGoal(goal)
	return Statement{s.Command, strings.TrimSpace(goal)}, "", err == nil || hasPermanentError(goal)
}

// cutGoal takes the first goal off text. A well-formed goal ends at its full stop. In a goal
// with a syntax error the quotes and comments cannot be trusted, so such a goal takes all of
// text, and is complete once a line ends in a dot.
func cutGoal(text string) (goal, rest string, complete bool) {
	if end := syntax.ClauseEnd([]byte(text)); end > 0 {
		if _, err := firstClause(text[:end]); err == nil {
			return strings.TrimSpace(text[:end]), text[end:], true
		}
	}
	return strings.TrimSpace(text), "", endsInDot.MatchString(text) && hasPermanentError(text)
}

// firstClause parses the first clause of text and returns its syntax error, if any. found is
// false if text holds only white space, comments and op/3 directives.
func firstClause(text string) (found bool, err error) {
	for _, err := range syntax.Program(text) {
		return true, err
	}
	return false, nil
}

// hasPermanentError reports whether text has a syntax error that no further input can remove.
// It appends text that would close a comment and supply a term, and checks that the error
// stays the same.
func hasPermanentError(text string) bool {
	_, asIs := firstClause(text)
	_, extended := firstClause(text + "*/ x")
	return asIs != nil && extended != nil && asIs.Error() == extended.Error()
}

// isBlank reports whether text holds only white space and comments. firstClause alone cannot
// tell, because syntax.Program executes an op/3 directive without yielding it. ReadGoal
// succeeds on such a directive.
func isBlank(text string) bool {
	found, _ := firstClause(text)
	if found {
		return false
	}
	_, err := syntax.ReadGoal(text)
	return err != nil
}
