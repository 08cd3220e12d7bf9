package storage

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/storage/internal/record"
)

// Backup writes the latest revision to w, as a database file. An error from w
// stays in the chain of the one returned.
//
// The copy goes through a temporary file, so that a slow w keeps no snapshot open.
// Where there is no room for one, w gets the snapshot's pages directly.
func (s *Store) Backup(ctx context.Context, w io.Writer) error {
	spool, err := s.spoolBackup(ctx)
	if err != nil {
		if fault.From(err).Code == fault.StorageFull {
			return s.copyTo(ctx, w)
		}
		return err
	}
	defer discard(spool)
	_, err = io.Copy(heedful{ctx, w}, spool)
	return err
}

func (s *Store) spoolBackup(ctx context.Context) (*os.File, error) {
	spool, err := s.createTemporary()
	if err != nil {
		return nil, record.WriteFailed(err)
	}
	if err = s.copyTo(ctx, spool); err == nil {
		_, err = spool.Seek(0, io.SeekStart)
	}
	if err != nil {
		discard(spool)
		return nil, record.WriteFailed(err)
	}
	return spool, nil
}

func (s *Store) copyTo(ctx context.Context, w io.Writer) error {
	snapshot, err := s.Snapshot()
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
