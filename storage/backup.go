package storage

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/spool"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// Backup writes the latest revision to w, as a database file. An error from w
// stays in the chain of the one returned.
//
// What w is slow to take waits in a temporary file, so that it keeps no snapshot
// open, unless there is no room for one.
func (s *Store) Backup(ctx context.Context, w io.Writer) error {
	if _, isFile := w.(*spool.File); isFile {
		return s.copyTo(ctx, w)
	}
	return spool.Relay(heedful{ctx, w}, s.dir, func(relay io.Writer) error { return s.copyTo(ctx, relay) })
}

func (s *Store) copyTo(ctx context.Context, w io.Writer) error {
	if err := s.enter(); err != nil {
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
	if _, err = snapshot.tx.WriteTo(heedful{ctx, w}); ctx.Err() != nil {
		return fault.From(ctx.Err())
	}
	if errors.Is(err, io.EOF) {
		return record.Damaged("it is truncated")
	}
	return err
}

// heedful is a Writer that stops when its context ends.
type heedful struct {
	ctx context.Context
	io.Writer
}

func (h heedful) Write(data []byte) (int, error) {
	if err := h.ctx.Err(); err != nil {
		return 0, fault.From(err)
	}
	return h.Writer.Write(data)
}

// Restore makes a backup the database of a folder that is not in use, in one step
// and only once it is verified. Without replace, a database that is there already
// is left alone, and the error wraps fs.ErrExist.
func Restore(ctx context.Context, backup, dir string, replace bool) (summary Summary, err error) {
	// What is plainly no backup is refused before the folder is made.
	if err := inspect(backup, (*inspection).requireLastCommit); err != nil {
		return summary, explain("restore", backup, err)
	}
	source, err := os.Open(backup)
	if err != nil {
		return summary, explain("restore", backup, err)
	}
	defer source.Close()
	f, err := holdFolder(dir)
	if err != nil {
		return summary, err
	}
	defer f.release()
	if _, err := os.Lstat(f.path()); err == nil && !replace {
		return summary, fault.New(fault.Conflict, "%s holds a database already%.0w", dir, fs.ErrExist)
	}
	err = f.install(false, func(draft *os.File) (err error) {
		if _, err := io.Copy(heedful{ctx, draft}, source); err != nil {
			return err
		}
		summary, err = verifyFile(ctx, draft.Name())
		return explain("restore", backup, err)
	})
	return summary, err
}
