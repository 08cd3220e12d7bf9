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

// smallReply is the size up to which a reply is built in memory to learn its length.
const smallReply = 256 << 10

// needsLength reports whether the reply to r must have a Content-Length. HTTP/1.0
// has no chunks and no trailers. Without a length, a reply there ends when the
// connection closes, so one that was cut short looks complete. The same holds
// when a proxy says in Via that it got the request over HTTP/1.0.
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

// sendHeld sends the reply that WriteHeader held back for want of a length, if there is one.
func (x *exchange) sendHeld() error {
	body := x.held
	if body == nil {
		return nil
	}
	x.held = nil
	// A handler may leave out the body for HEAD, and the length is unknown then.
	if body.Len() > 0 || x.request.Method != http.MethodHead {
		setLength(x, int64(body.Len()))
	}
	x.sendHeader()
	_, err := body.WriteTo(x)
	return err
}

// dropHeld forgets a reply that was held back, so that an error can take its place.
func (x *exchange) dropHeld() {
	if x.held != nil {
		x.held = nil
		x.status = 0
	}
}

// sendIfSmall sends what write produces, with its length, unless that is more than
// smallReply. Then it stops write early, sends nothing and reports false.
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

// smallBuffer is a Writer that fails beyond smallReply bytes.
type smallBuffer struct {
	content    bytes.Buffer
	overflowed bool
}

func (b *smallBuffer) Write(p []byte) (int, error) {
	if b.content.Len()+len(p) > smallReply {
		b.overflowed = true
		return 0, errors.New("the reply is not small")
	}
	return b.content.Write(p)
}

// sendMeasured sends the reply to a query with its length. It writes a large one
// twice, first only to count it, so that it takes neither a file nor memory that
// the query's account does not know of. Each call of write must produce the same bytes.
func sendMeasured(f *flight, write func(io.Writer) error) error {
	if small, err := sendIfSmall(f.exchange, write); small || err != nil {
		return err
	}
	counter := &byteCounter{ctx: f.ctx}
	if err := write(counter); err != nil {
		return err
	}
	setLength(f.exchange, counter.count)
	return write(f.exchange)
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
