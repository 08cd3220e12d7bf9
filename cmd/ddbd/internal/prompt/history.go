package prompt

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/peterh/liner"

	"github.com/ddbd/ddbd/internal/reply"
)

// An error with the history only costs the history, so none is reported.

// historyEntries joins the lines of a statement, so that one key brings it back,
// unless that could comment out its end or change a quoted text.
func historyEntries(s Statement) []string {
	text := s.Text
	if s.Command != "" {
		text = strings.TrimSpace(":" + s.Command + " " + text)
	}
	lines := strings.Split(text, "\n")
	if strings.Contains(text, "%") || strings.Contains(text, "\\\n") {
		return lines
	}
	for i, line := range lines {
		lines[i] = strings.TrimSpace(line)
	}
	return []string{strings.Join(lines, " ")}
}

// readHistory also shortens a file that has grown to twice what is recalled.
func readHistory(path string) []string {
	content, _ := os.ReadFile(path)
	var entries []string
	for line := range strings.Lines(string(content)) {
		if entry := strings.TrimRight(line, "\r\n"); entry != "" {
			entries = append(entries, reply.Printable(entry))
		}
	}
	if len(entries) > 2*liner.HistoryLimit {
		entries = entries[len(entries)-liner.HistoryLimit:]
		_ = os.WriteFile(path, []byte(strings.Join(entries, "\n")+"\n"), 0o600)
	}
	return entries
}

// appendHistory writes at once, so that prompts that run side by side or are killed lose nothing.
func appendHistory(path, entry string) {
	if path == "" || os.MkdirAll(filepath.Dir(path), 0o700) != nil {
		return
	}
	if f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		_, _ = f.WriteString(entry + "\n")
		f.Close()
	}
}
