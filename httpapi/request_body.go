package httpapi

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/spool"
)

// A gzipped body may expand to baseExpansionBytes plus maxExpansionRatio times the compressed
// bytes received so far, so a small upload cannot fill the disk. Ordinary tables and logs
// compress by less than this ratio, while text that only repeats itself compresses by more.
const (
	baseExpansionBytes = 256 << 20
	maxExpansionRatio  = 100
)

// requestBody reads and decompresses a request's body, and enforces its size limit.
type requestBody struct {
	source io.Reader
	// raw is the body as it arrives, before source decompresses it.
	raw *timeoutReader
	// read and limit count decompressed bytes.
	read, limit int64
	// setting names the setting that limit comes from, for error messages.
	setting string
	// reserve is called after each read with the total read so far. It may block until the server
	// has room for the body.
	reserve func(read int64, atEOF bool) error
	// hasLineEnd and firstByte help to detect a file whose lines curl has joined.
	hasLineEnd bool
	firstByte  byte
	// failure is the error that stopped the reading early. Handlers report it in preference to a
	// parser's error about the incomplete data.
	failure error
}

// openBody returns a reader of the request's body, which fails after limit decompressed bytes.
// Within each http.read_timeout, the client must send minProgress bytes or finish the body.
func openBody(x *exchange, limit int64, setting string, minProgress int) (*requestBody, error) {
	r := x.request
	if !r.ProtoAtLeast(1, 1) && r.ContentLength == 0 && r.Header.Get("Content-Length") == "" {
		// net/http would treat the body as empty, and an empty body could replace a program.
		return nil, fault.New(fault.BadRequest, "over HTTP/1.0 a body needs a Content-Length; send one, or use HTTP/1.1")
	}
	raw := &timeoutReader{exchange: x, minProgress: minProgress}
	b := &requestBody{raw: raw, limit: limit, setting: setting}
	switch encoding := strings.ToLower(r.Header.Get("Content-Encoding")); encoding {
	case "", "identity":
		if r.ContentLength > limit {
			return nil, b.tooLarge()
		}
		source, err := spool.Unzipped(raw)
		if err != nil {
			return nil, unreadableBodyError(err)
		}
		b.source = source
	case "gzip", "x-gzip":
		unzipped, err := gzip.NewReader(raw)
		if raw.err != nil && !errors.Is(raw.err, io.EOF) {
			return nil, unreadableBodyError(raw.err)
		}
		if err != nil {
			return nil, fault.New(fault.BadRequest, "the Content-Encoding is gzip, but the body is not: %v", err)
		}
		b.source = unzipped
	default:
		return nil, fault.New(fault.BadRequest, "the Content-Encoding %.40q is not supported; use gzip or none", encoding)
	}
	return b, nil
}

func (b *requestBody) Read(p []byte) (int, error) {
	if b.failure != nil {
		return 0, b.failure
	}
	n, err := b.source.Read(p)
	if b.read == 0 && n > 0 {
		b.firstByte = p[0]
	}
	b.hasLineEnd = b.hasLineEnd || bytes.ContainsAny(p[:n], "\r\n")
	b.read += int64(n)
	switch {
	case b.read > b.limit:
		b.failure = b.tooLarge()
	case b.read > baseExpansionBytes+maxExpansionRatio*b.raw.received:
		b.failure = b.expandsTooMuch()
	case err != nil && !errors.Is(err, io.EOF):
		b.failure = unreadableBodyError(err)
	default:
		atEOF := err != nil
		b.failure = b.reserve(b.read, atEOF)
		if b.failure == nil {
			return n, err
		}
	}
	return 0, b.failure
}

// unreadableBodyError reports a failure to read the body. It does not wrap err, because a reader of
// fixed-size blocks would mistake io.ErrUnexpectedEOF for a short last block.
func unreadableBodyError(err error) error {
	return fault.New(fault.BadRequest, "the body could not be read to its end: %v", err)
}

func (b *requestBody) tooLarge() error {
	return fault.New(fault.TooLarge, "the body is larger than %s (%s)", humanize.IBytes(uint64(b.limit)), b.setting)
}

func (b *requestBody) expandsTooMuch() error {
	return fault.New(fault.TooLarge, "the first %s of the gzipped body expand to more than %s plus %d times their size; "+
		"if the file is sound, decompress it and send it uncompressed, which may take up to %s (%s)",
		humanize.IBytes(uint64(b.raw.received)), humanize.IBytes(baseExpansionBytes), maxExpansionRatio, humanize.IBytes(uint64(b.limit)), b.setting)
}

// readBody reads the whole body into memory. Other requests may be waiting for that memory, so the
// client must send at least smallBodyBytes, or the rest of the body, within each http.read_timeout.
func readBody(w http.ResponseWriter) ([]byte, error) {
	x := exchangeOf(w)
	b, err := openBody(x, x.settings.HTTP.MaxBody, "http.max_body", smallBodyBytes)
	if err != nil {
		return nil, err
	}
	b.reserve = func(read int64, _ bool) error { return x.reservation.grow(x.request.Context(), read) }
	return io.ReadAll(b)
}

// openLoad returns the body of a batch load. The body is copied to a temporary file rather than
// held in memory, so it may take any time as long as bytes keep arriving. Only a few large loads
// are stored at once, so at the end of a large body Read waits for its turn.
func openLoad(w http.ResponseWriter) (*requestBody, error) {
	x := exchangeOf(w)
	b, err := openBody(x, x.settings.Load.MaxBody, "load.max_body", 1)
	if err != nil {
		return nil, err
	}
	b.reserve = func(read int64, atEOF bool) error {
		if !atEOF {
			return nil
		}
		return x.reservation.acquireLoadSlot(x.request.Context(), read)
	}
	return b, nil
}

// joinedLinesWarning is for a body that curl's -d @FILE seems to have stripped of its line ends. A
// CSV file then becomes one row, and a program's first comment hides the rest of the program.
const joinedLinesWarning = "the body is a single line; if curl sent it with -d @FILE, which drops line ends, use --data-binary @FILE"
