package repl

import (
	"context"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/prompt"
	"github.com/ddbd/ddbd/internal/syntax"
)

// A command is a REPL command, such as :load.
type command struct {
	// names holds the name that the help shows, followed by its aliases.
	names []string
	// argument is the placeholder that the help shows. It is empty if the command takes no
	// argument, and in square brackets if the argument is optional.
	argument string
	help     string
	run      func(s *session, ctx context.Context, argument string) error
}

// commands lists the commands in the order of the help. It cannot be a variable, because
// :help refers back to it.
func commands() []command {
	return []command{
		{[]string{"why", "explain"}, "[GOAL]", "explain a goal, or the last one; also :explain", (*session).explain},
		{[]string{"tree"}, "[GOAL]", "as :why, but with every attempt at a false goal", (*session).explainFully},
		{[]string{"profile"}, "[GOAL]", "answer a goal, or the last one, and show what each predicate cost", (*session).profile},
		{[]string{"plan"}, "[GOAL]", "show how a goal, or the last one, is evaluated", (*session).plan},
		{[]string{"datalog"}, "[on|off]", "read goals as Datalog or as Prolog, or say which is in use", (*session).setDatalog},
		{[]string{"assume"}, "[FACT]", "answer from now on as if a fact were stored, or list such facts", (*session).assume},
		{[]string{"forget"}, "", "drop the assumed facts", (*session).forget},
		{[]string{"predicates"}, "[TEXT]", "list the predicates, or those with a text in their name", (*session).listPredicates},
		{[]string{"load"}, "FILE...", "load files, with flags such as --null NULL; a server stores them for good", (*session).load},
		{[]string{"reload"}, "", "read the loaded files again", (*session).reload},
		{[]string{"format"}, "FORMAT", "show answers as " + output.AnyOf(output.AnswerFormats), (*session).setFormat},
		{[]string{"limit"}, "N", "give at most N answers; 0 for all", (*session).setLimit},
		{[]string{"help", "h", "?"}, "", "show this", (*session).help},
		{[]string{"quit", "q", "exit", "halt"}, "", "leave", (*session).quit},
	}
}

func findCommand(name string) (command, bool) {
	for _, c := range commands() {
		if slices.Contains(c.names, name) {
			return c, true
		}
	}
	return command{}, false
}

func (c command) requiresArgument() bool { return c.argument != "" && c.argument[0] != '[' }

// takesGoal reports whether the named command's argument is a Prolog term, which may span lines.
func takesGoal(name string) bool {
	found, _ := findCommand(name)
	return found.argument == "[GOAL]" || found.argument == "[FACT]"
}

// Help returns the text that describes the REPL's keys and commands.
func Help() string {
	text := "A goal ends with a full stop, and may take several lines. Tab completes a name,\n" +
		"Ctrl-R searches the history, Ctrl-C cancels the query or the line, and Ctrl-D leaves.\n"
	for _, c := range commands() {
		text += fmt.Sprintf("\n  %-20s%s", ":"+c.names[0]+" "+c.argument, c.help)
	}
	return text
}

// execute runs one goal or command.
func (s *session) execute(ctx context.Context, statement prompt.Statement) error {
	if statement.Command == "" {
		statement = s.recogniseBareCommand(ctx, statement)
	}
	if statement.Command == "" {
		return s.runGoal(ctx, statement.Text, s.defaults)
	}
	found, ok := findCommand(statement.Command)
	switch {
	case !ok:
		return fmt.Errorf("there is no command :%s; :help lists them", statement.Command)
	case found.argument == "" && statement.Text != "":
		return fmt.Errorf(":%s takes nothing after it", statement.Command)
	case found.requiresArgument() && statement.Text == "":
		return fmt.Errorf("write :%s %s", statement.Command, found.argument)
	}
	return found.run(s, ctx, statement.Text)
}

// bareCommand matches a word of three or more letters, followed by a full stop or by an argument.
var bareCommand = regexp.MustCompile(`(?s)^([a-z]{3,})(\s+\S.*|\.)$`)

// recogniseBareCommand turns a command that was typed without its colon, such as "halt." or
// "why win(a).", into that command. It returns the statement unchanged if the database could
// answer it as a goal.
func (s *session) recogniseBareCommand(ctx context.Context, statement prompt.Statement) prompt.Statement {
	match := bareCommand.FindStringSubmatch(statement.Text)
	if match == nil {
		return statement
	}
	name := match[1]
	rest := strings.TrimSpace(match[2])
	if _, ok := findCommand(name); !ok {
		return statement
	}
	if rest == "." {
		isPredicate := slices.Contains(s.completeGoal(ctx, name), name)
		if !isPredicate {
			return prompt.Statement{Command: name}
		}
	}
	if _, err := syntax.ReadGoal(statement.Text); err != nil && takesGoal(name) {
		return prompt.Statement{Command: name, Text: rest}
	}
	return statement
}
