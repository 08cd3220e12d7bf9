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
	firstPrompt = "?- "
	morePrompt  = "|  "
)

// Options say what the prompt needs to know of the commands.
type Options struct {
	// TakesGoal is true of a command whose text may go on for several lines.
	TakesGoal func(command string) bool
	// Complete returns the words that could end the text before the cursor, and what stays before them.
	Complete func(typed string) (head string, words []string)
	// History is the file that keeps statements between runs, or empty.
	History string
}

// A Prompt yields statements.
type Prompt struct {
	options  Options
	readLine func(prompt string) (string, error)
	editor   *liner.State // nil for a script
	pending  string       // whole lines that no statement has taken yet
	ended    bool
}

// OnTerminal takes over standard input and output until Close.
func OnTerminal(options Options) *Prompt {
	editor := liner.NewLiner()
	editor.SetCtrlCAborts(true)
	editor.SetMultiLineMode(true)
	editor.SetTabCompletionStyle(liner.TabPrints)
	editor.SetWordCompleter(func(line string, cursor int) (string, []string, string) {
		characters := []rune(line)
		head, words := options.Complete(string(characters[:cursor]))
		return head, words, string(characters[cursor:])
	})
	for _, entry := range readHistory(options.History) {
		editor.AppendHistory(entry)
	}
	return &Prompt{options: options, readLine: editor.Prompt, editor: editor}
}

// OnScript shows no prompt, and keeps no history.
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

// Close gives the terminal back as it was.
func (p *Prompt) Close() error {
	if p.editor == nil {
		return nil
	}
	return p.editor.Close()
}

// Next returns io.EOF at the end of the input. Once ctx is done, only Close may be called.
func (p *Prompt) Next(ctx context.Context) (Statement, error) {
	for {
		if p.pending = strings.TrimLeft(p.pending, " \t\n"); isBlank(p.pending) {
			p.pending = ""
		}
		p.pending = strings.TrimPrefix(p.pending, firstPrompt) // as it is in a pasted example
		s, rest, whole := cut(p.pending, p.options.TakesGoal)
		// A script's last statement needs no full stop, but Ctrl-D gives up what was typed.
		if p.pending != "" && (whole || p.ended && p.editor == nil) {
			p.pending = rest
			p.remember(s)
			return s, nil
		}
		if p.ended {
			return Statement{}, io.EOF
		}
		switch line, err := p.nextLine(ctx); {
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

// Discard forgets the statements that followed the last on its line.
func (p *Prompt) Discard() { p.pending = "" }

// nextLine leaves a goroutine waiting when ctx is done, since nothing interrupts the read of a terminal.
func (p *Prompt) nextLine(ctx context.Context) (string, error) {
	prompt := firstPrompt
	if p.pending != "" {
		prompt = morePrompt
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

func (p *Prompt) remember(s Statement) {
	if p.editor == nil {
		return
	}
	for _, entry := range historyEntries(s) {
		p.editor.AppendHistory(entry)
		appendHistory(p.options.History, entry)
	}
}
