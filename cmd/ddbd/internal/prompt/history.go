package prompt

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/peterh/liner"

	"github.com/ddbd/ddbd/internal/reply"
)

// Errors in reading or writing the history file are ignored, because the prompt works without it.

// historyEntries returns the history entries for a statement. It joins the statement's lines
// into one entry, so that a single key press recalls all of it. The lines stay separate if
// they may hold a % comment or a continued quoted text, since joining would change their
// meaning.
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

// readHistory returns the entries in the history file, oldest first. If the file holds more
// than twice as many as the line editor can recall, it rewrites the file with only the newest.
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

// appendHistory adds an entry to the history file immediately rather than at exit, so that no
// entry is lost when a prompt is killed or several run at once.
func appendHistory(path, entry string) {
	if path == "" || os.MkdirAll(filepath.Dir(path), 0o700) != nil {
		return
	}
	if f, err := os.OpenFile(path, os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600); err == nil {
		_, _ = f.WriteString(entry + "\n")
		f.Close()
	}
}
