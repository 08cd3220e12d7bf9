package repl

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

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/goaltext"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/query"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/syntax"
)

// runGoal puts a goal into request, runs it and prints the result. An empty goal stands for
// the previous goal.
func (s *session) runGoal(ctx context.Context, goal string, request query.Request) error {
	if goal != "" {
		s.lastGoal = goal
	}
	if s.lastGoal == "" {
		return errors.New("no goal has been asked yet; write one after the command")
	}
	request.Query.Goal = s.lastGoal
	result, err := request.Run(ctx, s.workspace.database())
	if err != nil {
		return err
	}
	return result.Print(ctx, s.printer)
}

func (s *session) explain(ctx context.Context, goal string) error {
	return s.explainAs(ctx, goal, "tree")
}

func (s *session) explainFully(ctx context.Context, goal string) error {
	return s.explainAs(ctx, goal, "full")
}

// explainAs explains a goal in a text format, unless answers are being printed as JSON.
func (s *session) explainAs(ctx context.Context, goal, format string) error {
	request := s.defaults
	request.Explain = true
	if strings.HasPrefix(request.Format, "json") {
		request.Format = "json"
	} else {
		request.Format = format
	}
	return s.runGoal(ctx, goal, request)
}

func (s *session) profile(ctx context.Context, goal string) error {
	request := s.defaults
	request.Query.Profile = true
	return s.runGoal(ctx, goal, request)
}

func (s *session) plan(ctx context.Context, goal string) error {
	request := s.defaults
	request.Plan = true
	if strings.HasPrefix(request.Format, "json") {
		request.Format = "json"
	} else {
		request.Format = "text"
	}
	return s.runGoal(ctx, goal, request)
}

// setDatalog turns Datalog on or off, if text says which, and reports how goals are read.
func (s *session) setDatalog(_ context.Context, text string) error {
	switch choice := strings.TrimSuffix(text, "."); choice {
	case "":
	case "on", "off":
		s.defaults.Query.Datalog = choice == "on"
		s.defaults.DatalogChosen = true
	default:
		return fmt.Errorf("write :datalog on or :datalog off, not %q", text)
	}
	s.reportLanguage()
	return nil
}

func (s *session) reportLanguage() {
	language := "Prolog"
	if s.defaults.Query.Datalog {
		language = "Datalog"
	}
	fmt.Fprintln(s.printer.Stderr, "goals are read as", language)
}

// assume adds the facts in text, if there are any, to the assumed facts, and lists them all.
func (s *session) assume(ctx context.Context, text string) error {
	if text != "" {
		facts, err := goaltext.AddFacts(s.defaults.Query.Assume, text)
		if err != nil {
			return diagnostic.InSource(err, ":assume", text)
		}
		// Try the facts first: one that the database refuses would make every later goal fail.
		trial := engine.Query{Goal: "true", Assume: facts}
		if _, err := s.workspace.database().Query(ctx, trial); err != nil {
			return err
		}
		s.defaults.Query.Assume = facts
	}
	s.listAssumedFacts()
	return nil
}

func (s *session) forget(context.Context, string) error {
	s.defaults.Query.Assume = nil
	s.defaults.Query.AssumeDeleted = nil
	s.listAssumedFacts()
	return nil
}

func (s *session) listAssumedFacts() {
	facts := slices.Concat(factTexts("", s.defaults.Query.Assume), factTexts("not ", s.defaults.Query.AssumeDeleted))
	if len(facts) == 0 {
		facts = []string{"nothing"}
	}
	fmt.Fprintln(s.printer.Stderr, "assuming", strings.Join(facts, ", "))
}

func factTexts(prefix string, relations map[string][][]any) (texts []string) {
	for _, name := range slices.Sorted(maps.Keys(relations)) {
		for _, row := range relations[name] {
			texts = append(texts, prefix+syntax.Quoted(apitypes.Term(engine.Compound{Functor: name, Args: row})))
		}
	}
	return texts
}

func (s *session) load(ctx context.Context, text string) error {
	args, err := load.AttachFlags(expandPaths(text))
	if err != nil {
		return err
	}
	if err := s.workspace.load(ctx, args, s.printer.Stderr); err != nil {
		return err
	}
	wasDatalog := s.defaults.Query.Datalog
	s.defaults = s.defaults.ForFiles(s.workspace.files())
	if s.defaults.Query.Datalog != wasDatalog {
		s.reportLanguage()
	}
	return nil
}

func (s *session) reload(ctx context.Context, _ string) error {
	return s.workspace.load(ctx, nil, s.printer.Stderr)
}

var shellWord = regexp.MustCompile(`(?:--[a-z-]+=)?(?:'[^']*'|"[^"]*")|\S+`)

// expandPaths splits text into paths as a shell would. It removes quotes, and expands ~/ and
// glob patterns outside them.
func expandPaths(text string) []string {
	var paths []string
	for _, word := range shellWord.FindAllString(text, -1) {
		if flag, value, ok := strings.Cut(word, "="); ok && strings.HasPrefix(flag, "--") {
			value, _ = unquote(value)
			paths = append(paths, flag+"="+value)
			continue
		}
		if path, wasQuoted := unquote(word); wasQuoted {
			paths = append(paths, path)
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
	return paths
}

func unquote(word string) (text string, wasQuoted bool) {
	last := len(word) - 1
	if last > 0 && (word[0] == '\'' || word[0] == '"') && word[last] == word[0] {
		return word[1:last], true
	}
	return word, false
}

func (s *session) setFormat(_ context.Context, text string) error {
	format := strings.TrimSuffix(text, ".")
	if !slices.Contains(output.AnswerFormats, format) {
		return fmt.Errorf("the format must be %s, not %q", output.AnyOf(output.AnswerFormats), format)
	}
	s.defaults.Format = format
	return nil
}

func (s *session) setLimit(_ context.Context, text string) error {
	limit, err := strconv.Atoi(strings.TrimSuffix(text, "."))
	if err != nil || limit < 0 {
		return fmt.Errorf("the limit must be 0, for all, or a larger whole number, not %q", text)
	}
	s.defaults.Query.Limit = limit
	return nil
}

func (s *session) help(context.Context, string) error {
	_, err := fmt.Fprintln(s.printer.Stdout, Help())
	return err
}

func (*session) quit(context.Context, string) error { return errQuit }
