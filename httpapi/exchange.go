package httpapi

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"sync"
	"time"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/internal/fault"
)

const (
	// writePiece is how much of a reply must move within http.write_timeout.
	writePiece = 64 << 10
	// grace is the time left for a reply whose query was stopped, and for a body that nobody wants.
	grace = time.Second
	// smallBody is what net/http itself reads of a body that nobody wants.
	smallBody = 256 << 10
	// lingering is the longest that a larger one is read after it was refused.
	lingering = 5 * time.Second
)

// exchange is one request's side of its connection, and the ResponseWriter that
// every handler gets. It gives up on a client that stalls, never on one that moves.
//
// It ignores errors in setting deadlines: on a closed connection the next read or write fails anyway.
type exchange struct {
	http.ResponseWriter
	request  *http.Request
	settings *config.Config
	id       string
	status   int  // 0 until the reply has begun
	bodyOver bool // it was read to its end, or failed
	claim    claim
	// held is the body so far of a reply that cannot begin until its length is known.
	held *bytes.Buffer

	mu              sync.Mutex
	hurried, closed bool
	writing         bool
	cutoff          time.Time // after which a hurried reply is given up
}

func exchangeOf(w http.ResponseWriter) *exchange { return w.(*exchange) }

func (x *exchange) control() *http.ResponseController {
	return http.NewResponseController(x.ResponseWriter)
}

// WriteHeader begins the reply, unless that needs a length and has none. Then the
// reply is held in memory until sendHeld. A handler whose reply may be larger than
// what it has in memory anyway sets the length itself.
func (x *exchange) WriteHeader(status int) {
	x.status = status
	if needsLength(x.request) && x.Header().Get("Content-Length") == "" {
		x.held = new(bytes.Buffer)
		return
	}
	x.sendHeader()
}

func (x *exchange) sendHeader() {
	if !x.bodyOver && x.request.ContentLength != 0 {
		// The server reads what is left of a body before it replies.
		_ = x.control().SetReadDeadline(time.Now().Add(grace))
	}
	x.ResponseWriter.WriteHeader(x.status)
}

func (x *exchange) Write(p []byte) (written int, err error) {
	if x.status == 0 {
		x.WriteHeader(http.StatusOK)
	}
	if x.held != nil {
		return x.held.Write(p)
	}
	for written < len(p) && err == nil {
		var n int
		x.beginWrite()
		n, err = x.ResponseWriter.Write(p[written:min(written+writePiece, len(p))])
		written, err = written+n, x.endWrite(err)
	}
	return written, err
}

func (x *exchange) flush() error {
	x.beginWrite()
	err := x.control().Flush()
	if errors.Is(err, http.ErrNotSupported) {
		err = nil
	}
	return x.endWrite(err)
}

func (x *exchange) beginWrite() {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.writing = true
	x.setWriteDeadline()
}

func (x *exchange) setWriteDeadline() {
	deadline := time.Now().Add(x.settings.HTTP.WriteTimeout)
	if x.hurried {
		if x.cutoff.IsZero() {
			x.cutoff = time.Now().Add(grace)
		}
		deadline = x.cutoff
	}
	_ = x.control().SetWriteDeadline(deadline)
}

// endWrite makes a failed write the client's doing, so that it does not count as the server's error.
func (x *exchange) endWrite(err error) error {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.writing = false
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded) && !x.hurried:
		return fault.New(fault.Cancelled, "the client stopped reading for %v (http.write_timeout)", x.settings.HTTP.WriteTimeout)
	case err != nil:
		return fault.New(fault.Cancelled, "the reply could not be sent: %w", err)
	case x.request.ProtoMajor > 1: // there a deadline also strikes between writes
		_ = x.control().SetWriteDeadline(time.Time{})
	}
	return nil
}

// hurry leaves the rest of the reply a moment only. Any goroutine may call it, at any time.
func (x *exchange) hurry() {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.hurried = true
	if x.writing && !x.closed {
		x.setWriteDeadline()
	}
}

func (x *exchange) mayBeUploading() bool {
	length := x.request.ContentLength
	return !x.bodyOver && x.request.ProtoMajor == 1 && (length < 0 || length >= smallBody)
}

// discardBody follows a reply that closes the connection. Many clients read nothing
// until they have sent their whole body, and would get a broken pipe in place of the reply.
func (x *exchange) discardBody() {
	x.claim.release()
	err := x.flush()
	for end := time.Now().Add(lingering); err == nil && time.Now().Before(end); {
		_ = x.control().SetReadDeadline(time.Now().Add(grace))
		_, err = io.CopyN(io.Discard, x.request.Body, freeBody)
	}
}

// close hands the connection back to the server, which has yet to send what it has buffered.
func (x *exchange) close() {
	x.claim.release()
	x.mu.Lock()
	defer x.mu.Unlock()
	x.closed = true
	x.setWriteDeadline()
}

// patientBody reads a request's body, and fails once it has waited
// http.read_timeout for the next step bytes. Time between reads does not count.
type patientBody struct {
	*exchange
	step, progress int
	received       int64
	waited         time.Duration
	err            error
}

func (b *patientBody) Read(p []byte) (n int, err error) {
	if b.err != nil || b.request.ContentLength == 0 {
		// From the body's end the server itself reads, to notice a hang-up, and a deadline would look like one.
		return 0, cmp.Or(b.err, io.EOF)
	}
	start, timeout := time.Now(), b.settings.HTTP.ReadTimeout
	_ = b.control().SetReadDeadline(start.Add(timeout - b.waited))
	n, err = b.request.Body.Read(p)
	b.received += int64(n)
	if err != nil {
		if errors.Is(err, os.ErrDeadlineExceeded) {
			err = fmt.Errorf("it stalled for %v (http.read_timeout)", timeout)
		}
		b.err, b.bodyOver = err, true
		return n, err
	}
	if b.request.ProtoMajor > 1 {
		_ = b.control().SetReadDeadline(time.Time{})
	}
	b.waited += time.Since(start)
	if b.progress += n; b.progress >= b.step {
		b.progress, b.waited = 0, 0
	}
	return n, nil
}
