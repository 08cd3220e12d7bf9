// Package terminal keeps control characters in data from reaching a terminal, detects
// support for colour, and draws progress bars.
package terminal

import (
	"io"
	"os"
	"runtime"
	"sync"
	"unicode/utf8"

	"golang.org/x/term"

	"github.com/ddbd/ddbd/internal/reply"
)

// A guardedWriter writes to a terminal, and escapes every control character except tab and newline.
type guardedWriter struct {
	raw     io.Writer
	mu      sync.Mutex
	partial []byte // an incomplete UTF-8 sequence, which the next write completes
}

// Guard wraps a terminal in a writer that escapes control characters. It returns any other writer
// unchanged, so that files and pipes receive the exact data.
func Guard(w io.Writer) io.Writer {
	if Is(w) {
		return &guardedWriter{raw: w}
	}
	return w
}

// Is reports whether a reader or a writer is a terminal.
func Is(stream any) bool {
	if _, ok := stream.(*guardedWriter); ok {
		return true
	}
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// Colours takes a writer from Guard, and returns a writer that lets escape sequences through and
// the palette to use with it. The caller must escape the control characters in any data with
// reply.Printable.
func Colours(w io.Writer) (io.Writer, reply.Palette) {
	raw, capable := rawTerminal(w)
	return raw, reply.Palette(capable && os.Getenv("NO_COLOR") == "")
}

// Width returns the width in columns of a terminal from Guard, and 0 for any other writer.
func Width(w io.Writer) (columns int) {
	if g, ok := w.(*guardedWriter); ok {
		if f, ok := g.raw.(*os.File); ok {
			columns, _, _ = term.GetSize(int(f.Fd()))
		}
	}
	return max(columns, 0)
}

// rawTerminal returns the unguarded terminal behind w and true, if w comes from Guard and the
// terminal understands escape sequences. Otherwise it returns w and false.
func rawTerminal(w io.Writer) (io.Writer, bool) {
	g, ok := w.(*guardedWriter)
	termType := os.Getenv("TERM")
	isLegacyConsole := runtime.GOOS == "windows" && termType == "" && os.Getenv("WT_SESSION") == ""
	if !ok || termType == "dumb" || isLegacyConsole {
		return w, false
	}
	return g.raw, true
}

func (g *guardedWriter) Write(p []byte) (int, error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	rest := append(g.partial, p...)
	safe := make([]byte, 0, len(p))
	for utf8.FullRune(rest) {
		r, size := utf8.DecodeRune(rest)
		rest = rest[size:]
		if r == '\n' || r == '\t' || !reply.IsTerminalControl(r) {
			safe = utf8.AppendRune(safe, r)
		} else {
			safe = append(safe, reply.Printable(string(r))...)
		}
	}
	g.partial = append([]byte(nil), rest...)
	if _, err := g.raw.Write(safe); err != nil {
		return 0, err
	}
	return len(p), nil
}
