package storage

import (
	"context"
	"errors"
	"io"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/spool"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// Backup writes the latest revision to w, as a database file. If w fails, the returned
// error wraps the error of w.
//
// Output that w is too slow to take is buffered in a temporary file, so that a slow w
// does not keep a snapshot open. If there is no room for that file, Backup goes at the
// pace of w.
func (s *Store) Backup(ctx context.Context, w io.Writer) error {
	if _, isFile := w.(*spool.File); isFile {
		return s.writeBackup(ctx, w)
	}
	return spool.Relay(contextWriter{ctx, w}, s.dir, func(relay io.Writer) error { return s.writeBackup(ctx, relay) })
}

// writeBackup copies the database to w, and keeps a snapshot open until it is done.
func (s *Store) writeBackup(ctx context.Context, w io.Writer) error {
	if err := s.addUser(); err != nil {
		return err
	}
	defer s.users.Done()
	// With its list of free pages, a restored backup starts without reading the whole file.
	var snapshot *Snapshot
	var err error
	s.withSavedFreeList(ctx, func() { snapshot, err = s.Snapshot() })
	if err != nil {
		return err
	}
	defer snapshot.Close()
	_, err = snapshot.tx.WriteTo(contextWriter{ctx, w})
	if ctx.Err() != nil {
		return fault.From(ctx.Err())
	}
	if errors.Is(err, io.EOF) {
		return record.Damaged("it is truncated")
	}
	return err
}

// contextWriter is an io.Writer that fails once its context has ended.
type contextWriter struct {
	ctx context.Context
	io.Writer
}

func (w contextWriter) Write(data []byte) (int, error) {
	if err := w.ctx.Err(); err != nil {
		return 0, fault.From(err)
	}
	return w.Writer.Write(data)
}
