// Package terminal guards a terminal from the data that is shown on it, and draws progress bars.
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

// A screen is a terminal that gets no control character but tabs and line ends.
type screen struct {
	raw     io.Writer
	writing sync.Mutex
	partial []byte // the start of a character that the next write ends
}

// Guard returns w itself unless it is a terminal, so that files and pipes get data as it is.
func Guard(w io.Writer) io.Writer {
	if Is(w) {
		return &screen{raw: w}
	}
	return w
}

// Is reports whether a reader or a writer is a terminal.
func Is(stream any) bool {
	if _, ok := stream.(*screen); ok {
		return true
	}
	f, ok := stream.(*os.File)
	return ok && term.IsTerminal(int(f.Fd()))
}

// Colours returns the palette for a writer from Guard, and the writer that lets its
// colours through. Whoever writes there must make data printable first.
func Colours(w io.Writer) (io.Writer, reply.Palette) {
	raw, capable := steerable(w)
	return raw, reply.Palette(capable && os.Getenv("NO_COLOR") == "")
}

// Width returns the columns of a terminal from Guard, and 0 for any other writer.
func Width(w io.Writer) (columns int) {
	if s, ok := w.(*screen); ok {
		if f, ok := s.raw.(*os.File); ok {
			columns, _, _ = term.GetSize(int(f.Fd()))
		}
	}
	return max(columns, 0)
}

// steerable returns the terminal behind w, if it understands escape sequences.
func steerable(w io.Writer) (io.Writer, bool) {
	s, ok := w.(*screen)
	kind := os.Getenv("TERM")
	oldConsole := runtime.GOOS == "windows" && kind == "" && os.Getenv("WT_SESSION") == ""
	if !ok || kind == "dumb" || oldConsole {
		return w, false
	}
	return s.raw, true
}

func (s *screen) Write(p []byte) (int, error) {
	s.writing.Lock()
	defer s.writing.Unlock()
	rest, safe := append(s.partial, p...), make([]byte, 0, len(p))
	for utf8.FullRune(rest) {
		r, size := utf8.DecodeRune(rest)
		if rest = rest[size:]; r == '\n' || r == '\t' || !reply.Steers(r) {
			safe = utf8.AppendRune(safe, r)
		} else {
			safe = append(safe, reply.Printable(string(r))...)
		}
	}
	s.partial = append([]byte(nil), rest...)
	if _, err := s.raw.Write(safe); err != nil {
		return 0, err
	}
	return len(p), nil
}
