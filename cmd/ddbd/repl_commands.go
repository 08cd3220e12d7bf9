package main

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/prompt"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/syntax"
)

// An order is a command of the prompt.
type order struct {
	// names has first the one that the help shows.
	names          []string
	argument, help string
	run            func(r *repl, ctx context.Context, text string) error
}

func orders() []order {
	return []order{
		{[]string{"why", "explain"}, "[GOAL]", "explain a goal, or the last one; also :explain", (*repl).why},
		{[]string{"profile"}, "[GOAL]", "answer a goal, or the last one, and show what each predicate cost", (*repl).profile},
		{[]string{"assume"}, "[FACT]", "answer from now on as if a fact were stored, or list such facts", (*repl).assume},
		{[]string{"forget"}, "", "drop the assumed facts", (*repl).forget},
		{[]string{"predicates"}, "[TEXT]", "list the predicates, or those with a text in their name", (*repl).listPredicates},
		{[]string{"load"}, "FILE...", "load files; a server stores them for good", (*repl).load},
		{[]string{"reload"}, "", "read the loaded files again", (*repl).reload},
		{[]string{"format"}, "FORMAT", "show answers as " + anyOf(answerFormats), (*repl).setFormat},
		{[]string{"limit"}, "N", "give at most N answers; 0 for all", (*repl).setLimit},
		{[]string{"help", "h", "?"}, "", "show this", (*repl).help},
		{[]string{"quit", "q", "exit", "halt"}, "", "leave", func(*repl, context.Context, string) error { return errQuit }},
	}
}

func findOrder(name string) (order, bool) {
	for _, o := range orders() {
		if slices.Contains(o.names, name) {
			return o, true
		}
	}
	return order{}, false
}

func takesGoal(name string) bool {
	o, _ := findOrder(name)
	return o.argument == "[GOAL]" || o.argument == "[FACT]"
}

func replHelp() string {
	text := "A goal ends with a full stop, and may take several lines. Tab completes a name,\n" +
		"Ctrl-R searches the history, Ctrl-C cancels the query or the line, and Ctrl-D leaves.\n"
	for _, o := range orders() {
		text += fmt.Sprintf("\n  %-20s%s", ":"+o.names[0]+" "+o.argument, o.help)
	}
	return text
}

func (r *repl) obey(ctx context.Context, s prompt.Statement) error {
	if s.Command == "" {
		if s = r.withoutColon(ctx, s); s.Command == "" {
			return r.ask(ctx, s.Text, func(*question) {})
		}
	}
	switch o, known := findOrder(s.Command); {
	case !known:
		return fmt.Errorf("there is no command :%s; :help lists them", s.Command)
	case o.argument == "" && s.Text != "":
		return fmt.Errorf(":%s takes nothing after it", s.Command)
	case o.argument != "" && o.argument[0] != '[' && s.Text == "":
		return fmt.Errorf("write :%s %s", s.Command, o.argument)
	default:
		return o.run(r, ctx, s.Text)
	}
}

var leadingWord = regexp.MustCompile(`(?s)^([a-z]{3,})(\s+\S.*|\.)$`)

// withoutColon takes "halt." or "why win(a)." for a command, unless it is a goal that the database could answer.
func (r *repl) withoutColon(ctx context.Context, s prompt.Statement) prompt.Statement {
	match := leadingWord.FindStringSubmatch(s.Text)
	if match == nil {
		return s
	}
	name, rest := match[1], strings.TrimSpace(match[2])
	if _, known := findOrder(name); !known {
		return s
	}
	if rest == "." && !slices.Contains(offer(ctx, r.workspace, name, goalStart), name) {
		return prompt.Statement{Command: name}
	}
	if _, err := syntax.ReadTerm(s.Text); err != nil && takesGoal(name) {
		return prompt.Statement{Command: name, Text: rest}
	}
	return s
}

// ask takes the last goal if there is no other.
func (r *repl) ask(ctx context.Context, goal string, adjust func(*question)) error {
	if goal != "" {
		r.settings.Goal = goal
	} else if r.settings.Goal == "" {
		return errors.New("no goal has been asked yet; write one after the command")
	}
	asked := r.settings
	adjust(&asked)
	result, err := asked.ask(ctx, r.workspace)
	if err != nil {
		return err
	}
	return result.show(r.out)
}

func (r *repl) why(ctx context.Context, goal string) error {
	return r.ask(ctx, goal, func(q *question) {
		if q.explain = true; strings.HasPrefix(q.format, "json") {
			q.format = "json"
		} else {
			q.format = "tree"
		}
	})
}

func (r *repl) profile(ctx context.Context, goal string) error {
	return r.ask(ctx, goal, func(q *question) { q.Profile = true })
}

func (r *repl) assume(ctx context.Context, text string) error {
	if text != "" {
		facts, err := assuming(r.settings.Assume, text)
		if err != nil {
			return locate(err, ":assume", strings.NewReader(text), true)
		}
		// A fact that the database refuses would fail every later goal.
		if _, err := r.workspace.answer(ctx, engine.Query{Goal: "true", Assume: facts}); err != nil {
			return err
		}
		r.settings.Assume = facts
	}
	var assumed []string
	for _, name := range slices.Sorted(maps.Keys(r.settings.Assume)) {
		for _, row := range r.settings.Assume[name] {
			assumed = append(assumed, syntax.Quoted(apitypes.Term(engine.Compound{Functor: name, Args: row})))
		}
	}
	if len(assumed) == 0 {
		assumed = []string{"nothing"}
	}
	fmt.Fprintln(r.out.stderr, "assuming", strings.Join(assumed, ", "))
	return nil
}

func (r *repl) forget(ctx context.Context, _ string) error {
	r.settings.Assume = nil
	return r.assume(ctx, "")
}

var pathWord = regexp.MustCompile(`'[^']*'|"[^"]*"|\S+`)

// load does for its arguments what a shell would: quotes, ~ and patterns.
func (r *repl) load(ctx context.Context, text string) error {
	var paths []string
	for _, word := range pathWord.FindAllString(text, -1) {
		if last := len(word) - 1; last > 0 && word[0] == word[last] && (word[0] == '\'' || word[0] == '"') {
			paths = append(paths, word[1:last])
			continue
		}
		if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(word, "~/") {
			word = filepath.Join(home, word[2:])
		}
		if matches, _ := filepath.Glob(word); len(matches) > 0 {
			paths = append(paths, matches...)
		} else {
			paths = append(paths, word)
		}
	}
	return r.workspace.load(ctx, paths, r.out)
}

func (r *repl) reload(ctx context.Context, _ string) error { return r.workspace.load(ctx, nil, r.out) }

func (r *repl) setFormat(_ context.Context, name string) error {
	if name = strings.TrimSuffix(name, "."); !slices.Contains(answerFormats, name) {
		return fmt.Errorf("the format must be %s, not %q", anyOf(answerFormats), name)
	}
	r.settings.format = name
	return nil
}

func (r *repl) setLimit(_ context.Context, number string) error {
	limit, err := strconv.Atoi(strings.TrimSuffix(number, "."))
	if err != nil || limit < 0 {
		return fmt.Errorf("the limit must be 0, for all, or a larger whole number, not %q", number)
	}
	r.settings.Limit = limit
	return nil
}

func (r *repl) help(context.Context, string) error {
	_, err := fmt.Fprintln(r.out.stdout, replHelp())
	return err
}
