package tabular

import (
	"bytes"
	"context"
	"errors"
	"io"
	"os"
	"syscall"

	"golang.org/x/text/encoding"

	"github.com/ddbd/ddbd/internal/fault"
)

// headSize is how much of a file is kept in memory. A smaller file needs no temporary one.
const headSize = 256 << 10

// source is a copy of the input that can be read any number of times.
type source struct {
	ctx  context.Context
	head []byte
	rest *os.File // what follows head, or nil
	size int64    // of rest

	mark     int               // length of the byte-order mark
	encoding encoding.Encoding // nil for UTF-8
}

func spool(ctx context.Context, data io.Reader) (*source, error) {
	data = input{ctx, data}
	head, err := io.ReadAll(io.LimitReader(data, headSize))
	if err != nil {
		return nil, err
	}
	s := &source{ctx: ctx, head: head}
	if len(head) < headSize {
		return s, nil
	}
	if s.rest, err = os.CreateTemp("", "ddbd-load-*"); err != nil {
		return nil, spoolFault(err)
	}
	// Where an open file can be removed, not even a crash leaves it behind.
	os.Remove(s.rest.Name())
	if s.size, err = io.Copy(s.rest, data); err != nil {
		s.close()
		return nil, spoolFault(err)
	}
	return s, nil
}

func (s *source) close() {
	if s.rest != nil {
		s.rest.Close()
		os.Remove(s.rest.Name())
		s.rest = nil
	}
}

// text reads the file from its start, as UTF-8.
func (s *source) text() io.Reader {
	r := io.Reader(bytes.NewReader(s.head[s.mark:]))
	if s.size > 0 {
		r = io.MultiReader(r, io.NewSectionReader(s.rest, 0, s.size))
	}
	if s.encoding != nil {
		r = s.encoding.NewDecoder().Reader(r)
	}
	return r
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
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		code = fault.StorageFull
	}
	return fault.New(code, "cannot keep a temporary copy of the data; TMPDIR chooses its folder: %w", err)
}
