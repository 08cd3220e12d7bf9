package httpapi

import (
	"bytes"
	"context"
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/internal/meter"
)

// smallReplyBytes is the size up to which a reply is built in memory to learn its length.
const smallReplyBytes = 256 << 10

// needsLength reports whether the reply to r must have a Content-Length. HTTP/1.0 has no chunked
// encoding and no trailers, so a reply without a length ends when the connection closes, and a
// truncated reply looks complete. The same risk exists when the Via header shows that a proxy
// received the request over HTTP/1.0.
func needsLength(r *http.Request) bool {
	if !r.ProtoAtLeast(1, 1) {
		return true
	}
	for _, via := range r.Header.Values("Via") {
		for hop := range strings.SplitSeq(via, ",") {
			protocol, _, _ := strings.Cut(strings.TrimSpace(hop), " ")
			if strings.TrimPrefix(protocol, "HTTP/") == "1.0" {
				return true
			}
		}
	}
	return false
}

func setLength(w http.ResponseWriter, length int64) {
	w.Header().Set("Content-Length", strconv.FormatInt(length, 10))
}

// sendBuffered sends a reply that was held in memory because it needs a Content-Length and its
// handler set none. It does nothing if no reply is buffered.
func (x *exchange) sendBuffered() error {
	body := x.buffered
	if body == nil {
		return nil
	}
	x.buffered = nil
	// A handler may leave out the body for HEAD, and the length is unknown then.
	if body.Len() > 0 || x.request.Method != http.MethodHead {
		setLength(x, int64(body.Len()))
	}
	x.sendHeader()
	_, err := body.WriteTo(x)
	return err
}

// discardBuffered drops any buffered reply, so that an error reply can be sent instead.
func (x *exchange) discardBuffered() {
	if x.buffered != nil {
		x.buffered = nil
		x.status = 0
	}
}

// sendIfSmall sends the output of write with a Content-Length, and reports true. If the output
// exceeds smallReplyBytes, it instead makes write fail, sends nothing and reports false.
func sendIfSmall(x *exchange, write func(io.Writer) error) (small bool, err error) {
	var body smallBuffer
	err = write(&body)
	if body.overflowed {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	setLength(x, int64(body.content.Len()))
	_, err = x.Write(body.content.Bytes())
	return true, err
}

// smallBuffer is a Writer that fails beyond smallReplyBytes.
type smallBuffer struct {
	content    bytes.Buffer
	overflowed bool
}

func (b *smallBuffer) Write(p []byte) (int, error) {
	if b.content.Len()+len(p) > smallReplyBytes {
		b.overflowed = true
		return 0, errors.New("the reply is not small")
	}
	return b.content.Write(p)
}

// sendWithLength sends the reply to a query with a Content-Length. It generates a large reply
// twice, the first time only to count the bytes, so that it needs neither a temporary file nor
// memory that the query's memory limit does not count. Every call of write must produce the same
// bytes.
func sendWithLength(query *runningQuery, write func(io.Writer) error) error {
	if small, err := sendIfSmall(query.exchange, write); small || err != nil {
		return err
	}
	counter := &byteCounter{ctx: query.ctx}
	if err := write(counter); err != nil {
		return err
	}
	setLength(query.exchange, counter.count)
	return write(query.exchange)
}

// byteCounter is a Writer that only counts, and fails once its context has ended.
type byteCounter struct {
	ctx   context.Context
	count int64
}

func (c *byteCounter) Write(p []byte) (int, error) {
	if c.ctx.Err() != nil {
		return 0, meter.Stopped(c.ctx)
	}
	c.count += int64(len(p))
	return len(p), nil
}
