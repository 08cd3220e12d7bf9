package httpapi

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/jsonterm"
	"github.com/ddbd/ddbd/internal/spool"
)

// A gzipped body may expand to freeExpansion bytes, plus maxExpansionRatio times
// what has arrived of it. So a small upload cannot fill the disk. The ratio is above
// that of ordinary tables and logs, and below that of text that only repeats itself.
const (
	freeExpansion     = 256 << 20
	maxExpansionRatio = 100
)

// body reads a request's body, decompressed, up to the limit that a setting gives.
type body struct {
	source      io.Reader
	raw         *patientBody // what source decompresses
	read, limit int64
	setting     string
	// admit is told of the bytes read so far, and may wait until there is room for them.
	admit      func(read int64, whole bool) error
	hasLineEnd bool
	firstByte  byte
	// failure is why reading stopped short. It outranks whatever the reader of
	// the body made of the part it got.
	failure error
}

// openBody wants step bytes or the end within each http.read_timeout.
func openBody(x *exchange, limit int64, setting string, step int) (*body, error) {
	r := x.request
	if !r.ProtoAtLeast(1, 1) && r.ContentLength == 0 && r.Header.Get("Content-Length") == "" {
		// net/http would take the body for empty, and an empty one can replace a program.
		return nil, fault.New(fault.BadRequest, "over HTTP/1.0 a body needs a Content-Length; send one, or use HTTP/1.1")
	}
	raw := &patientBody{exchange: x, step: step}
	b := &body{raw: raw, limit: limit, setting: setting}
	switch encoding := strings.ToLower(r.Header.Get("Content-Encoding")); encoding {
	case "", "identity":
		if r.ContentLength > limit {
			return nil, b.tooLarge()
		}
		var err error
		if b.source, err = spool.Unzipped(raw); err != nil {
			return nil, unreadable(err)
		}
	case "gzip", "x-gzip":
		unzipped, err := gzip.NewReader(raw)
		if raw.err != nil && !errors.Is(raw.err, io.EOF) {
			return nil, unreadable(raw.err)
		} else if err != nil {
			return nil, fault.New(fault.BadRequest, "the Content-Encoding is gzip, but the body is not: %v", err)
		}
		b.source = unzipped
	default:
		return nil, fault.New(fault.BadRequest, "the Content-Encoding %.40q is not supported; use gzip or none", encoding)
	}
	return b, nil
}

func (b *body) Read(p []byte) (int, error) {
	if b.failure != nil {
		return 0, b.failure
	}
	n, err := b.source.Read(p)
	if b.read == 0 && n > 0 {
		b.firstByte = p[0]
	}
	b.hasLineEnd = b.hasLineEnd || bytes.ContainsAny(p[:n], "\r\n")
	switch b.read += int64(n); {
	case b.read > b.limit:
		b.failure = b.tooLarge()
	case b.read > freeExpansion+maxExpansionRatio*b.raw.received:
		b.failure = b.expandsTooMuch()
	case err != nil && !errors.Is(err, io.EOF):
		b.failure = unreadable(err)
	default:
		if b.failure = b.admit(b.read, err != nil); b.failure == nil {
			return n, err
		}
	}
	return 0, b.failure
}

// unreadable does not wrap: no reader may take io.ErrUnexpectedEOF for a short last block.
func unreadable(err error) error {
	return fault.New(fault.BadRequest, "the body could not be read to its end: %v", err)
}

func (b *body) tooLarge() error {
	return fault.New(fault.TooLarge, "the body is larger than %s (%s)", humanize.IBytes(uint64(b.limit)), b.setting)
}

func (b *body) expandsTooMuch() error {
	return fault.New(fault.TooLarge, "the first %s of the gzipped body expand to more than %s plus %d times their size; "+
		"if the file is sound, decompress it and send it uncompressed, which may take up to %s (%s)",
		humanize.IBytes(uint64(b.raw.received)), humanize.IBytes(freeExpansion), maxExpansionRatio, humanize.IBytes(uint64(b.limit)), b.setting)
}

// readBody returns a body whole. Since it takes memory that others may be waiting for, it may not trickle.
func readBody(w http.ResponseWriter) ([]byte, error) {
	x := exchangeOf(w)
	b, err := openBody(x, x.settings.HTTP.MaxBody, "http.max_body", freeBody)
	if err != nil {
		return nil, err
	}
	b.admit = func(read int64, _ bool) error { return x.claim.grow(x.request.Context(), read) }
	return io.ReadAll(b)
}

// openLoad returns the body of a batch load, which goes to disk and may take as long as it keeps moving.
func openLoad(w http.ResponseWriter) (*body, error) {
	x := exchangeOf(w)
	b, err := openBody(x, x.settings.Load.MaxBody, "load.max_body", 1)
	if err != nil {
		return nil, err
	}
	b.admit = func(read int64, whole bool) error {
		if !whole {
			return nil
		}
		return x.claim.awaitLoad(x.request.Context(), read)
	}
	return b, nil
}

// decodeFields reads data as one JSON object whose keys are among the given
// ones. A field that is null counts as absent; for any other, field reads the value.
func decodeFields(data []byte, keys []string, field func(d *jsonterm.Decoder, key string) error) error {
	d := jsonterm.NewDecoder(data)
	err := d.Object(func(key string) error {
		if !slices.Contains(keys, key) {
			return d.Errorf("unknown field %.60q; the fields are %s", key, strings.Join(keys, ", "))
		}
		if d.Null() {
			return nil
		}
		return field(d, key)
	})
	if err != nil {
		return err
	}
	return d.End()
}

// joinedLines warns of curl's -d @FILE, which makes a table one row and lets a
// program's first comment swallow the rest.
const joinedLines = "the body is a single line; if curl sent it with -d @FILE, which drops line ends, use --data-binary @FILE"

func hasCurlsDefaultType(r *http.Request) bool {
	return mediaType(r.Header.Get("Content-Type")) == "application/x-www-form-urlencoded"
}

// mediaType returns a Content-Type, or one range of an Accept, without its parameters.
func mediaType(header string) string {
	name, _, _ := strings.Cut(header, ";")
	return strings.ToLower(strings.TrimSpace(name))
}
