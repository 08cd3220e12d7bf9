// Package prompt reads goals and commands: from a terminal, with editing, history
// and completion, or from a script.
package prompt

import (
	"bufio"
	"context"
	"errors"
	"io"
	"strings"

	"github.com/peterh/liner"
)

const (
	firstPrompt        = "?- "
	continuationPrompt = "|  "
)

// Options configure a Prompt.
type Options struct {
	// TakesGoal reports whether a command's argument is a goal, which may span several lines.
	TakesGoal func(command string) bool
	// Complete is given the statement up to the cursor, with its earlier lines. It returns the
	// possible completions of the last word, and the text before that word.
	Complete func(typed string) (head string, words []string)
	// History is the path of the file that keeps statements between runs. If it is empty, none are
	// kept.
	History string
}

// A Prompt reads lines and splits them into statements.
type Prompt struct {
	options  Options
	readLine func(prompt string) (string, error)
	editor   *liner.State // nil for a script
	pending  string       // the lines that have been read but not yet returned as statements
	ended    bool         // the input has reached its end
}

// OnTerminal returns a Prompt with line editing. It takes over standard input and output until
// Close.
func OnTerminal(options Options) *Prompt {
	editor := liner.NewLiner()
	editor.SetCtrlCAborts(true)
	editor.SetMultiLineMode(true)
	editor.SetTabCompletionStyle(liner.TabPrints)
	p := &Prompt{options: options, readLine: editor.Prompt, editor: editor}
	editor.SetWordCompleter(p.complete)
	for _, entry := range readHistory(options.History) {
		editor.AppendHistory(entry)
	}
	return p
}

// complete returns the completions at the cursor, and the parts of the line around them.
func (p *Prompt) complete(line string, cursor int) (head string, words []string, tail string) {
	characters := []rune(line)
	typed, tail := string(characters[:cursor]), string(characters[cursor:])
	head, words = p.options.Complete(p.pending + typed)
	head, startsOnThisLine := strings.CutPrefix(head, p.pending)
	if !startsOnThisLine {
		return typed, nil, tail
	}
	return head, words, tail
}

// OnScript returns a Prompt that reads from script. It prints no prompt and keeps no history.
func OnScript(script io.Reader, options Options) *Prompt {
	lines := bufio.NewReader(script)
	return &Prompt{options: options, readLine: func(string) (string, error) {
		line, err := lines.ReadString('\n')
		if line == "" {
			return "", err
		}
		return strings.TrimPrefix(strings.TrimRight(line, "\r\n"), "\uFEFF"), nil
	}}
}

// Close restores the terminal's original mode.
func (p *Prompt) Close() error {
	if p.editor == nil {
		return nil
	}
	return p.editor.Close()
}

// Next returns the next statement, or io.EOF at the end of the input. Once ctx is done, only
// Close may be called.
func (p *Prompt) Next(ctx context.Context) (Statement, error) {
	for {
		p.pending = strings.TrimLeft(p.pending, " \t\n")
		if isBlank(p.pending) {
			p.pending = ""
		}
		p.pending = strings.TrimPrefix(p.pending, firstPrompt) // a pasted example may include the prompt
		statement, rest, complete := cutStatement(p.pending, p.options.TakesGoal)
		// The last statement of a script needs no full stop. On a terminal, Ctrl-D discards
		// an incomplete statement.
		endOfScript := p.ended && p.editor == nil
		if p.pending != "" && (complete || endOfScript) {
			p.pending = rest
			p.addToHistory(statement)
			return statement, nil
		}
		if p.ended {
			return Statement{}, io.EOF
		}
		line, err := p.nextLine(ctx)
		switch {
		case errors.Is(err, liner.ErrPromptAborted):
			p.pending = ""
		case errors.Is(err, io.EOF):
			p.ended = true
		case err != nil:
			return Statement{}, err
		default:
			p.pending += line + "\n"
		}
	}
}

// Discard drops any input that has been read but not yet returned, such as further statements
// on the current line.
func (p *Prompt) Discard() { p.pending = "" }

// nextLine reads one line, or returns early when ctx is done. In that case a goroutine stays
// blocked in the read, because a read from a terminal cannot be interrupted.
func (p *Prompt) nextLine(ctx context.Context) (string, error) {
	prompt := firstPrompt
	if p.pending != "" {
		prompt = continuationPrompt
	}
	var line string
	read := make(chan error, 1)
	go func() {
		var err error
		line, err = p.readLine(prompt)
		read <- err
	}()
	select {
	case err := <-read:
		return line, err
	case <-ctx.Done():
		return "", ctx.Err()
	}
}

func (p *Prompt) addToHistory(s Statement) {
	if p.editor == nil {
		return
	}
	for _, entry := range historyEntries(s) {
		p.editor.AppendHistory(entry)
		appendHistory(p.options.History, entry)
	}
}
