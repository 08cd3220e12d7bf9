package main

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/dustin/go-humanize"
)

const (
	barCells   = 20
	redrawTime = 100 * time.Millisecond
	eraseLine  = "\r\x1b[K"
)

// A progress is a reader that shows on a terminal how much of it has been read.
type progress struct {
	data    io.Reader
	label   string
	size    int64 // 0 if unknown
	read    atomic.Int64
	ended   atomic.Bool
	stopped chan struct{}
	drawing sync.WaitGroup
}

func startProgress(stderr io.Writer, path string, data io.Reader, size int64) *progress {
	p := &progress{data: data, label: printable([]rune(filepath.Base(path))), size: size, stopped: make(chan struct{})}
	if isTerminal(stderr) {
		p.drawing.Go(func() { p.draw(stderr) })
	}
	return p
}

func isTerminal(w io.Writer) bool {
	f, ok := w.(*os.File)
	if !ok || os.Getenv("TERM") == "dumb" {
		return false
	}
	info, err := f.Stat()
	return err == nil && info.Mode()&os.ModeCharDevice != 0
}

func (p *progress) Read(b []byte) (int, error) {
	n, err := p.data.Read(b)
	p.read.Add(int64(n))
	p.ended.Store(err == io.EOF)
	return n, err
}

// stop returns once the bar is erased.
func (p *progress) stop() {
	close(p.stopped)
	p.drawing.Wait()
}

func (p *progress) draw(terminal io.Writer) {
	start, ticks := time.Now(), time.Tick(redrawTime)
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

// line fits 80 columns, since one that wraps cannot be redrawn.
func (p *progress) line(elapsed time.Duration) string {
	read, bar, state := p.read.Load(), "", "sent"
	if p.size > 0 {
		percent := int(100 * min(read, p.size) / p.size)
		bar = fmt.Sprintf(" [%-*s] %3d%%", barCells, strings.Repeat("=", percent*barCells/100), percent)
	}
	if p.ended.Load() {
		state = "sent, storing"
	}
	return fmt.Sprintf("%.20s%s %s %s, %.0fs", p.label, bar, humanize.IBytes(uint64(read)), state, elapsed.Seconds())
}
