package repl

import (
	"context"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/database"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/internal/reply"
)

var (
	trailingName = regexp.MustCompile(`[\pL\pN_]*$`)
	// commandLine matches a command, and captures its name and whatever follows the name.
	commandLine = regexp.MustCompile(`^\s*:([a-z]*)(\s.*)?$`)
	// unclosedQuote matches text that ends inside quotes, and captures from the opening quote on.
	unclosedQuote = regexp.MustCompile(`^(?:[^'"]|'[^']*'|"[^"]*")*('[^']*|"[^"]*)$`)
)

// complete implements tab completion. Each of the words can replace the part of typed that
// follows head.
func (s *session) complete(ctx context.Context, typed string) (head string, words []string) {
	nameStart := trailingName.FindStringIndex(typed)[0]
	head, name := typed[:nameStart], typed[nameStart:]
	if match := commandLine.FindStringSubmatch(typed); match != nil {
		commandName, argument := match[1], match[2]
		switch {
		case argument == "":
			return head, withPrefix(commandWords(), name)
		case commandName == "format":
			return head, withPrefix(output.AnswerFormats, name)
		case commandName == "datalog":
			return head, withPrefix([]string{"on", "off"}, name)
		case commandName == "load":
			return completeLoad(typed)
		}
	}
	if before, columns, ok := s.completeColumn(ctx, typed); ok {
		return before, columns
	}
	if before, quoted, ok := cutUnclosedQuote(typed); ok {
		return before, s.completeGoal(ctx, "'"+quoted)
	}
	words = s.completeGoal(ctx, name)
	// Also offer the names that need quotes, except inside brackets, where a capitalised name
	// is more likely to be a variable.
	isOutsideBrackets := strings.Count(typed, "(")+strings.Count(typed, "{") == strings.Count(typed, ")")+strings.Count(typed, "}")
	if name != "" && isOutsideBrackets {
		words = append(words, s.completeGoal(ctx, "'"+name)...)
	}
	return head, words
}

// completeGoal returns the starts of goals, such as "edge(" or "employee{", that begin with prefix.
func (s *session) completeGoal(ctx context.Context, prefix string) []string {
	return database.Complete(ctx, s.workspace.database(), prefix, database.AsNamedGoal)
}

// cutUnclosedQuote returns the text before and after a quote that is still open at the end of typed.
func cutUnclosedQuote(typed string) (before, quoted string, ok bool) {
	match := unclosedQuote.FindStringSubmatchIndex(typed)
	if match == nil {
		return "", "", false
	}
	quote := match[2]
	return typed[:quote], typed[quote+1:], true
}

// commandWords returns the command names to offer, each followed by a space.
func commandWords() []string {
	var words []string
	for _, c := range commands() {
		words = append(words, c.names[0]+" ")
	}
	return append(words, "explain ")
}

func withPrefix(words []string, prefix string) []string {
	return slices.DeleteFunc(slices.Clone(words), func(word string) bool { return !strings.HasPrefix(word, prefix) })
}

// completeLoad completes the last argument of a :load command.
func completeLoad(typed string) (head string, paths []string) {
	if before, quoted, ok := cutUnclosedQuote(typed); ok {
		return before, completePath(quoted)
	}
	start := strings.LastIndexByte(typed, ' ') + 1
	return typed[:start], completePath(typed[start:])
}

// completePath returns the folders and loadable files whose paths start with prefix, quoted
// where necessary. A folder's quote is left open, so that the user can go on typing.
func completePath(prefix string) []string {
	folder, _ := filepath.Split(prefix)
	entries, _ := os.ReadDir(filepath.Clean(folder))
	var paths []string
	for _, entry := range entries {
		path := folder + entry.Name()
		if !strings.HasPrefix(path, prefix) || strings.ContainsFunc(path, reply.IsTerminalControl) {
			continue
		}
		quote := ""
		if strings.ContainsAny(path, " '") {
			quote = `"`
		}
		if entry.IsDir() {
			paths = append(paths, quote+path+string(filepath.Separator))
		} else if _, err := load.Classify(path); err == nil {
			paths = append(paths, quote+path+quote)
		}
	}
	return paths
}
