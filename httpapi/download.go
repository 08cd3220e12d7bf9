package httpapi

import (
	"io"
	"net/http"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/spool"
)

// A large export or backup keeps a temporary file of up to its own size until the
// client has read it. These limits bound the number of such files. They are
// separate so that slow exports cannot block a backup.
const (
	maxLargeExports = 8
	maxLargeBackups = 2
)

// downloadLimit bounds how many large downloads of one kind are under way.
type downloadLimit struct {
	kind  string // in the plural, for messages
	slots chan struct{}
}

func newDownloadLimit(kind string, limit int) downloadLimit {
	return downloadLimit{kind: kind, slots: make(chan struct{}, limit)}
}

// acquire waits up to http.read_timeout for a slot. If it returns nil, the caller must call
// release.
func (l downloadLimit) acquire(x *exchange) error {
	ctx := x.request.Context()
	timeout := x.settings.HTTP.ReadTimeout
	select {
	case l.slots <- struct{}{}:
		return nil
	case <-time.After(timeout):
		return fault.New(fault.Overloaded, "%d large %s are being sent, which is the most at once, and none ended within %v (http.read_timeout); try again later",
			cap(l.slots), l.kind, timeout)
	case <-ctx.Done():
		return fault.From(ctx.Err())
	}
}

func (l downloadLimit) release() { <-l.slots }

// download sends the output of write as the reply. A small reply, of up to smallReplyBytes, is sent
// at once. If the reply turns out to be large, download aborts write, waits for a slot and calls
// write again, so that no database snapshot stays open during the wait.
func (s *Server) download(x *exchange, limit downloadLimit, write func(io.Writer) error) error {
	if small, err := sendIfSmall(x, write); small || err != nil {
		return err
	}
	if x.request.Method == http.MethodHead {
		// Send no Content-Length, since finding it would mean producing the whole body.
		x.WriteHeader(http.StatusOK)
		return nil
	}
	if err := limit.acquire(x); err != nil {
		return err
	}
	defer limit.release()
	if needsLength(x.request) {
		return sendSpooled(x, s.db.Dir(), write)
	}
	return write(x)
}

// sendSpooled collects the whole reply in a temporary file in dir, and then sends it with its length.
func sendSpooled(x *exchange, dir string, write func(io.Writer) error) error {
	file, err := spool.Create(dir)
	if err != nil {
		return spoolError(err)
	}
	defer file.Close()
	if err := write(file); err != nil {
		return spoolError(err)
	}
	length, err := file.Seek(0, io.SeekCurrent)
	if err != nil {
		return err
	}
	setLength(x, length)
	_, err = io.Copy(x, io.NewSectionReader(file, 0, length))
	return err
}

// spoolError adds advice to err if its cause is a full disk.
func spoolError(err error) error {
	if !fault.OutOfSpace(err) {
		return err
	}
	return fault.New(fault.StorageFull, "the data folder has no room for a copy of the reply, which HTTP/1.0 needs; "+
		"free some space, or use HTTP/1.1, also between a proxy and ddbd: %w", err)
}
