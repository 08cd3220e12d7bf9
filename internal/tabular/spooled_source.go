package tabular

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/spool"
)

// headSize is how many bytes of a file are kept in memory. A smaller file needs no temporary
// file.
const headSize = 256 << 10

// Source is a copy of the input that can be read any number of times.
type Source struct {
	ctx      context.Context
	head     []byte
	rest     *spool.File // what follows head, or nil
	restSize int64       // the length of rest

	charset   string            // what the sender declared, if anything
	bomLength int               // the length of the byte-order mark at the start of head
	encoding  encoding.Encoding // nil for UTF-8
}

// Spool reads all of data. It keeps the start in memory and the rest in a temporary file in
// dir, until Close. If reading data fails, the returned error wraps that error.
func Spool(ctx context.Context, data io.Reader, dir string) (*Source, error) {
	declared, _ := data.(charsetReader)
	data = contextReader{ctx, data}
	head, err := io.ReadAll(io.LimitReader(data, headSize))
	if err != nil {
		return nil, err
	}
	if err := refuseBinary(head); err != nil {
		return nil, err
	}
	s := &Source{ctx: ctx, head: head, charset: declared.charset}
	if len(head) < headSize {
		return s, nil
	}
	s.rest, err = spool.Create(dir)
	if err != nil {
		return nil, spoolFault(err)
	}
	s.restSize, err = io.Copy(s.rest, data)
	if err != nil {
		s.Close()
		return nil, spoolFault(err)
	}
	return s, nil
}

// Describe writes everything that the rows can depend on: the declared charset, and the data.
func (s *Source) Describe(w io.Writer) error {
	_, err := fmt.Fprintf(w, "%q\n%s", s.charset, s.head)
	if err == nil && s.rest != nil {
		_, err = io.Copy(w, contextReader{s.ctx, io.NewSectionReader(s.rest, 0, s.restSize)})
	}
	return err
}

// Close removes the copy.
func (s *Source) Close() {
	if s.rest != nil {
		s.rest.Close()
		s.rest = nil
	}
}

// scanner returns a Scanner over the whole file, decoded to UTF-8. Its tokens may be up to
// maxRowBytes long.
func (s *Source) scanner(split bufio.SplitFunc) *bufio.Scanner {
	r := io.Reader(bytes.NewReader(s.head[s.bomLength:]))
	if s.restSize > 0 {
		r = io.MultiReader(r, io.NewSectionReader(s.rest, 0, s.restSize))
	}
	if s.encoding != nil {
		r = fullReader{transform.NewReader(r, newStrictDecoder(s.encoding))}
	}
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, min(len(s.head)+1, 64<<10)), maxRowBytes)
	scanner.Split(split)
	return scanner
}

// fullReader fills the whole buffer on each Read. A Scanner searches an unfinished token from
// its start after every read, so short reads would make a long token take quadratic time.
type fullReader struct{ io.Reader }

func (r fullReader) Read(p []byte) (int, error) {
	n, err := io.ReadFull(r.Reader, p)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF
	}
	return n, err
}

// contextReader wraps the caller's reader. It stops when the context is done, and returns its
// errors as *fault.Error so that spoolFault can tell them from errors of the temporary file.
type contextReader struct {
	ctx  context.Context
	data io.Reader
}

func (r contextReader) Read(p []byte) (int, error) {
	if err := r.ctx.Err(); err != nil {
		return 0, fault.From(err)
	}
	n, err := r.data.Read(p)
	if err == nil || err == io.EOF {
		return n, err
	}
	code := fault.From(err).Code
	if code == fault.Internal {
		code = fault.BadRequest
	}
	return n, fault.New(code, "the data could not be read: %w", err)
}

// spoolFault returns a *fault.Error unchanged, and reports any other error as a failure of the
// temporary file.
func spoolFault(err error) error {
	if known, ok := errors.AsType[*fault.Error](err); ok {
		return known
	}
	code := fault.Internal
	if fault.OutOfSpace(err) {
		code = fault.StorageFull
	}
	return fault.New(code, "cannot keep a temporary copy of the data: %w", err)
}
