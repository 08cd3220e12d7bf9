package terminal

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/ddbd/ddbd/internal/reply"
)

const (
	barCells       = 20
	redrawInterval = 100 * time.Millisecond
	eraseLine      = "\r\x1b[K"
)

// A Progress is a reader that shows on a terminal how much of it has been read.
type Progress struct {
	data    io.Reader
	label   string
	size    int64
	read    atomic.Int64
	ended   atomic.Bool
	stopped chan struct{}
	drawing sync.WaitGroup
}

// StartProgress wraps data, and draws a progress bar until Stop is called. It draws nothing unless
// stderr is a terminal that understands escape sequences and that Guard has wrapped. size is the
// length of data, or 0 if the length is unknown.
func StartProgress(stderr io.Writer, path string, data io.Reader, size int64) *Progress {
	p := &Progress{data: data, label: reply.Printable(filepath.Base(path)), size: size, stopped: make(chan struct{})}
	if raw, ok := rawTerminal(stderr); ok {
		p.drawing.Go(func() { p.draw(raw) })
	}
	return p
}

func (p *Progress) Read(b []byte) (int, error) {
	n, err := p.data.Read(b)
	p.read.Add(int64(n))
	p.ended.Store(err == io.EOF)
	return n, err
}

// Stop erases the bar, and returns once it is gone.
func (p *Progress) Stop() {
	close(p.stopped)
	p.drawing.Wait()
}

func (p *Progress) draw(terminal io.Writer) {
	start := time.Now()
	ticks := time.Tick(redrawInterval)
	for {
		select {
		case <-ticks:
			fmt.Fprint(terminal, eraseLine, p.line(time.Since(start)))
		case <-p.stopped:
			fmt.Fprint(terminal, eraseLine)
			return
		}
	}
}

// line returns the text of the bar. It fits in 80 columns, because a line that wraps cannot be redrawn.
func (p *Progress) line(elapsed time.Duration) string {
	read := p.read.Load()
	bar := ""
	state := "sent"
	if p.size > 0 {
		percent := int(100 * min(read, p.size) / p.size)
		bar = fmt.Sprintf(" [%-*s] %3d%%", barCells, strings.Repeat("=", percent*barCells/100), percent)
	}
	if p.ended.Load() {
		state = "sent, storing"
	}
	return fmt.Sprintf("%.20s%s %s %s, %.0fs", p.label, bar, humanize.IBytes(uint64(read)), state, elapsed.Seconds())
}
