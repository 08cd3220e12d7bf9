package httpapi

import (
	"bytes"
	"errors"
	"io"
	"net/http"
	"os"
	"sync"
	"time"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/internal/fault"
)

const (
	// writeChunkBytes is how much of a reply the client must accept within each http.write_timeout.
	writeChunkBytes = 64 << 10
	// gracePeriod is the time allowed for sending the rest of a stopped query's reply, and for each
	// read of a request body that is being discarded.
	gracePeriod = time.Second
	// maxAutoDrainBytes is how much of an unread request body net/http discards by itself.
	maxAutoDrainBytes = 256 << 10
	// maxLingerTime bounds how long a larger body is read and discarded after an error reply.
	maxLingerTime = 5 * time.Second
)

// exchange holds the state of one request and its reply, and is the http.ResponseWriter that every
// handler receives. It renews the connection's deadlines as data moves, so a client that stalls
// times out while a slow but steady client does not.
//
// Errors from setting a deadline are ignored, because on a closed connection the next read or write
// fails anyway.
type exchange struct {
	http.ResponseWriter
	request  *http.Request
	settings *config.Config
	id       string
	// status is 0 until WriteHeader has been called.
	status int
	// bodyDone is set once reading the request's body has reached the end or failed.
	bodyDone bool
	// reservation is the request's share of the memory that the server allows for request bodies.
	reservation reservation
	// buffered collects the body of a reply that cannot be sent until its length is known. It is
	// nil for any other reply.
	buffered *bytes.Buffer

	// mu guards the fields below, which limitToGracePeriod uses from other goroutines.
	mu       sync.Mutex
	stopping bool      // limitToGracePeriod has been called
	closed   bool      // the handler has returned
	writing  bool      // a write or a flush is in progress
	cutoff   time.Time // the end of the grace period, once that period has begun
}

// exchangeOf returns the exchange behind the ResponseWriter that a handler was given.
func exchangeOf(w http.ResponseWriter) *exchange { return w.(*exchange) }

func (x *exchange) controller() *http.ResponseController {
	return http.NewResponseController(x.ResponseWriter)
}

// WriteHeader sends the reply's headers. If the reply needs a Content-Length and has none, the
// reply is instead buffered in memory until the handler has returned. A handler whose reply could
// be too large to buffer must therefore set the length itself.
func (x *exchange) WriteHeader(status int) {
	x.status = status
	if needsLength(x.request) && x.Header().Get("Content-Length") == "" {
		x.buffered = new(bytes.Buffer)
		return
	}
	x.sendHeader()
}

func (x *exchange) sendHeader() {
	if !x.bodyDone && x.request.ContentLength != 0 {
		// net/http reads the rest of the request's body before it replies, so bound that wait.
		_ = x.controller().SetReadDeadline(time.Now().Add(gracePeriod))
	}
	x.ResponseWriter.WriteHeader(x.status)
}

// Write sends p in chunks, with a fresh write deadline for each chunk.
func (x *exchange) Write(p []byte) (written int, err error) {
	if x.status == 0 {
		x.WriteHeader(http.StatusOK)
	}
	if x.buffered != nil {
		return x.buffered.Write(p)
	}
	for written < len(p) && err == nil {
		var n int
		x.beginWrite()
		n, err = x.ResponseWriter.Write(p[written:min(written+writeChunkBytes, len(p))])
		written += n
		err = x.endWrite(err)
	}
	return written, err
}

func (x *exchange) flush() error {
	x.beginWrite()
	err := x.controller().Flush()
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

// setWriteDeadline sets the deadline for the next write. The caller must hold x.mu.
func (x *exchange) setWriteDeadline() {
	deadline := time.Now().Add(x.settings.HTTP.WriteTimeout)
	if x.stopping {
		if x.cutoff.IsZero() {
			x.cutoff = time.Now().Add(gracePeriod)
		}
		deadline = x.cutoff
	}
	_ = x.controller().SetWriteDeadline(deadline)
}

// endWrite follows each beginWrite. It turns a write error into a cancellation, so that a client
// that disconnects or stalls is not counted as an error of the server.
func (x *exchange) endWrite(err error) error {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.writing = false
	switch {
	case errors.Is(err, os.ErrDeadlineExceeded) && !x.stopping:
		return fault.New(fault.Cancelled, "the client stopped reading for %v (http.write_timeout)", x.settings.HTTP.WriteTimeout)
	case err != nil:
		return fault.New(fault.Cancelled, "the reply could not be sent: %w", err)
	case x.request.ProtoMajor > 1:
		// In HTTP/2 a deadline resets the stream even when no write is in progress.
		_ = x.controller().SetWriteDeadline(time.Time{})
	}
	return nil
}

// limitToGracePeriod allows only gracePeriod for the rest of the reply, counted from the write in
// progress or else from the next write. Any goroutine may call it at any time.
func (x *exchange) limitToGracePeriod() {
	x.mu.Lock()
	defer x.mu.Unlock()
	x.stopping = true
	if x.writing && !x.closed {
		x.setWriteDeadline()
	}
}

// mayBeUploading reports whether an HTTP/1 client may still be sending more of its body than
// net/http would discard by itself.
func (x *exchange) mayBeUploading() bool {
	length := x.request.ContentLength
	return !x.bodyDone && x.request.ProtoMajor == 1 && (length < 0 || length >= maxAutoDrainBytes)
}

// discardBody reads and drops the request's body after an error reply that closes the connection.
// Many clients read nothing until they have sent their whole body, and would otherwise see a broken
// pipe instead of the reply.
func (x *exchange) discardBody() {
	x.reservation.release()
	err := x.flush()
	end := time.Now().Add(maxLingerTime)
	for err == nil && time.Now().Before(end) {
		_ = x.controller().SetReadDeadline(time.Now().Add(gracePeriod))
		_, err = io.CopyN(io.Discard, x.request.Body, smallBodyBytes)
	}
}

// close releases the request's reservation when its handler has returned. It sets one last write
// deadline, because net/http has yet to flush its own buffer.
func (x *exchange) close() {
	x.reservation.release()
	x.mu.Lock()
	defer x.mu.Unlock()
	x.closed = true
	x.setWriteDeadline()
}
