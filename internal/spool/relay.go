package spool

import (
	"bytes"
	"io"
	"sync"
	"sync/atomic"
)

// memoryBytes is the most output that needs no file.
const memoryBytes = 256 << 10

// Relay passes what produce writes on to w, without making it wait for w: what
// w has yet to take lies in a file in dir. Only where that file cannot be
// written does produce go at the pace of w. If produce fails early, w gets nothing.
//
// A *File keeps nobody waiting, so produce writes straight to it.
func Relay(w io.Writer, dir string, produce func(io.Writer) error) error {
	if _, ok := w.(*File); ok {
		return produce(w)
	}
	r := &relay{out: w, dir: dir, news: make(chan struct{}, 1)}
	defer func() {
		r.abandoned.Store(true)
		r.stopSender()
	}()
	if err := produce(r); err != nil {
		return err
	}
	return r.catchUp()
}

type relay struct {
	out    io.Writer
	dir    string
	held   bytes.Buffer // follows what is in file
	direct bool

	file      *File
	size      atomic.Int64
	news      chan struct{} // size has grown; closed when it is final
	sender    sync.WaitGroup
	failure   atomic.Pointer[error] // of the sender
	abandoned atomic.Bool
}

func (r *relay) Write(p []byte) (int, error) {
	if err := r.failure.Load(); err != nil {
		return 0, *err
	}
	if r.direct {
		return r.out.Write(p)
	}
	if r.held.Write(p); r.held.Len() < memoryBytes || r.spill() {
		return len(p), nil
	}
	r.direct = true
	return len(p), r.catchUp()
}

// spill moves what is held to the file, if it can.
func (r *relay) spill() bool {
	if r.file == nil {
		var err error
		if r.file, err = Create(r.dir); err != nil {
			return false
		}
		r.sender.Go(r.send)
	}
	if _, err := r.file.Write(r.held.Bytes()); err != nil {
		return false
	}
	r.size.Add(int64(r.held.Len()))
	r.held.Reset()
	select {
	case r.news <- struct{}{}:
	default:
	}
	return true
}

func (r *relay) send() {
	buffer, sent := make([]byte, 64<<10), int64(0)
	for range r.news {
		for sent < r.size.Load() && !r.abandoned.Load() {
			n, err := r.file.ReadAt(buffer[:min(int64(len(buffer)), r.size.Load()-sent)], sent)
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

func (r *relay) stopSender() {
	if r.file != nil {
		close(r.news)
		r.sender.Wait()
		r.file.Close()
		r.file = nil
	}
}

// catchUp returns once out has everything written so far.
func (r *relay) catchUp() error {
	r.stopSender()
	if err := r.failure.Load(); err != nil {
		return *err
	}
	_, err := r.held.WriteTo(r.out)
	return err
}
