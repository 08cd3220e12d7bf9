package spool

import (
	"bytes"
	"io"
	"sync"
	"sync/atomic"
)

// maxBufferedBytes is how much output is kept in memory before it goes to a file.
const maxBufferedBytes = 256 << 10

// Relay copies what produce writes to w, without making produce wait for w. Output that
// w has not yet taken is kept in a temporary file in dir. Only if that file cannot be
// written does produce go at the pace of w. If produce fails before it has written
// maxBufferedBytes, w gets nothing.
//
// If w is a *File, one of this package's temporary files, it is never slow, so produce
// writes straight to it.
func Relay(w io.Writer, dir string, produce func(io.Writer) error) error {
	if _, ok := w.(*File); ok {
		return produce(w)
	}
	r := &relay{out: w, dir: dir, grown: make(chan struct{}, 1)}
	defer func() {
		r.abandoned.Store(true)
		r.stopSender()
	}()
	if err := produce(r); err != nil {
		return err
	}
	return r.flush()
}

// relay is the io.Writer that Relay gives to produce. Output goes to buffered, from
// there to file, and from there to out by the sender goroutine.
type relay struct {
	out      io.Writer
	dir      string
	buffered bytes.Buffer // the output that comes after the contents of file
	direct   bool         // file could not be written, so writes go straight to out

	file      *File                 // nil until the first spill
	size      atomic.Int64          // the bytes written to file
	grown     chan struct{}         // signals that size has grown; closed when size is final
	sender    sync.WaitGroup        // waits for the sender goroutine
	failure   atomic.Pointer[error] // the error that stopped the sender
	abandoned atomic.Bool           // tells the sender to stop without sending the rest
}

func (r *relay) Write(p []byte) (int, error) {
	if err := r.failure.Load(); err != nil {
		return 0, *err
	}
	if r.direct {
		return r.out.Write(p)
	}
	r.buffered.Write(p)
	if r.buffered.Len() < maxBufferedBytes || r.spill() {
		return len(p), nil
	}
	r.direct = true
	return len(p), r.flush()
}

// spill moves the buffered output to the file, and reports whether it succeeded. The
// first call creates the file and starts the sender.
func (r *relay) spill() bool {
	if r.file == nil {
		var err error
		r.file, err = Create(r.dir)
		if err != nil {
			return false
		}
		r.sender.Go(r.send)
	}
	if _, err := r.file.Write(r.buffered.Bytes()); err != nil {
		return false
	}
	r.size.Add(int64(r.buffered.Len()))
	r.buffered.Reset()
	select {
	case r.grown <- struct{}{}:
	default:
	}
	return true
}

// send is the sender goroutine. It copies the file to out as the file grows.
func (r *relay) send() {
	buffer := make([]byte, 64<<10)
	var sent int64
	for range r.grown {
		for sent < r.size.Load() && !r.abandoned.Load() {
			length := min(int64(len(buffer)), r.size.Load()-sent)
			n, err := r.file.ReadAt(buffer[:length], sent)
			if err == nil {
				_, err = r.out.Write(buffer[:n])
			}
			if err != nil {
				r.failure.Store(&err)
				return
			}
			sent += int64(n)
		}
	}
}

// stopSender waits until the sender has sent the whole file, failed or been abandoned,
// and then removes the file.
func (r *relay) stopSender() {
	if r.file != nil {
		close(r.grown)
		r.sender.Wait()
		r.file.Close()
		r.file = nil
	}
}

// flush returns once out has received everything written so far.
func (r *relay) flush() error {
	r.stopSender()
	if err := r.failure.Load(); err != nil {
		return *err
	}
	_, err := r.buffered.WriteTo(r.out)
	return err
}
