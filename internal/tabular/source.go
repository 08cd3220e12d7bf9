package tabular

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/spool"
)

// headSize is how much of a file is kept in memory. A smaller file needs no temporary one.
const headSize = 256 << 10

// Source is a copy of the input that can be read any number of times.
type Source struct {
	ctx  context.Context
	head []byte
	rest *spool.File // what follows head, or nil
	size int64       // of rest

	charset  string            // what the sender declared, if anything
	mark     int               // length of the byte-order mark
	encoding encoding.Encoding // nil for UTF-8
}

// Spool takes in all of data, and keeps the bulk of it in the folder dir until
// Close. An error of data stays in the chain of the one returned.
func Spool(ctx context.Context, data io.Reader, dir string) (*Source, error) {
	declared, _ := data.(charsetReader)
	data = input{ctx, data}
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
	if s.rest, err = spool.Create(dir); err != nil {
		return nil, spoolFault(err)
	}
	if s.size, err = io.Copy(s.rest, data); err != nil {
		s.Close()
		return nil, spoolFault(err)
	}
	return s, nil
}

// Close removes the copy.
func (s *Source) Close() {
	if s.rest != nil {
		s.rest.Close()
		s.rest = nil
	}
}

// scanner cuts the file, as UTF-8, into pieces of at most maxRowBytes.
func (s *Source) scanner(split bufio.SplitFunc) *bufio.Scanner {
	r := io.Reader(bytes.NewReader(s.head[s.mark:]))
	if s.size > 0 {
		r = io.MultiReader(r, io.NewSectionReader(s.rest, 0, s.size))
	}
	if s.encoding != nil {
		r = fullReader{transform.NewReader(r, newStrictDecoder(s.encoding))}
	}
	scanner := bufio.NewScanner(r)
	scanner.Buffer(make([]byte, min(len(s.head)+1, 64<<10)), maxRowBytes)
	scanner.Split(split)
	return scanner
}

// fullReader makes no short reads, after each of which a Scanner would go over a long piece again.
type fullReader struct{ io.Reader }

func (r fullReader) Read(p []byte) (int, error) {
	n, err := io.ReadFull(r.Reader, p)
	if errors.Is(err, io.ErrUnexpectedEOF) {
		err = io.EOF
	}
	return n, err
}

// input is the caller's reader. It stops with the context, and its errors are
// faults, which tells them from those of the temporary file.
type input struct {
	ctx  context.Context
	data io.Reader
}

func (in input) Read(p []byte) (int, error) {
	if err := in.ctx.Err(); err != nil {
		return 0, fault.From(err)
	}
	n, err := in.data.Read(p)
	if err == nil || err == io.EOF {
		return n, err
	}
	code := fault.From(err).Code
	if code == fault.Internal {
		code = fault.BadRequest
	}
	return n, fault.New(code, "the data could not be read: %w", err)
}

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
