package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

// A workspace is the database of a prompt.
type workspace interface {
	database
	io.Closer
	fmt.Stringer
	// load adds files, or with no paths reads again those that it has.
	load(ctx context.Context, paths []string, out output) error
}

func openWorkspace(ctx context.Context, command *cobra.Command, paths []string, reading *readingFlags, remote *serverFlags, timeout time.Duration) (workspace, error) {
	files, err := reading.files(paths, classify)
	switch {
	case err != nil:
		return nil, err
	case len(files) > 0 && remote.given():
		return nil, errFilesAndServer
	case len(files) == 0 && (remote.given() || os.Getenv("DDBD_SERVER") != ""):
		server, err := remote.connect()
		if err != nil {
			return nil, err
		}
		server.QueryTimeout = timeout
		_, err = server.Predicates(ctx) // so that a wrong address or token shows at once
		return &serverWorkspace{remoteDatabase{server}, fileList{reading: reading}, remote.address()}, failed(err)
	}
	settings, err := localSettings(command)
	if err != nil {
		return nil, err
	}
	db, err := openLocal(ctx, settings, files, command.ErrOrStderr())
	return &fileWorkspace{db, fileList{reading, pathsOf(files)}}, failed(err)
}

// A fileList has the files that a workspace has loaded.
type fileList struct {
	reading *readingFlags
	paths   []string
}

// with returns the files, and after them any others.
func (l fileList) with(others []string) ([]file, error) {
	paths := slices.Clone(l.paths)
	for _, path := range others {
		if !slices.ContainsFunc(paths, func(known string) bool { return filepath.Clean(known) == filepath.Clean(path) }) {
			paths = append(paths, path)
		}
	}
	if len(paths) == 0 {
		return nil, errors.New("no file has been loaded; use :load FILE")
	}
	return l.reading.files(paths, classify)
}

func pathsOf(files []file) []string {
	var paths []string
	for _, f := range files {
		paths = append(paths, f.path)
	}
	return paths
}

type fileWorkspace struct {
	localDatabase
	files fileList
}

func (w *fileWorkspace) String() string {
	if len(w.files.paths) == 0 {
		return "an empty temporary database (add files with :load, or start with --server)"
	}
	return strings.Join(w.files.paths, ", ")
}

// load starts afresh, so that what has left a file leaves the database, and an error changes nothing.
func (w *fileWorkspace) load(ctx context.Context, paths []string, out output) error {
	files, err := w.files.with(paths)
	if err != nil {
		return err
	}
	fresh, err := openLocal(ctx, w.settings, files, out.stderr)
	if err != nil {
		return err
	}
	stale := w.localDatabase
	w.localDatabase, w.files.paths = fresh, pathsOf(files)
	fmt.Fprintln(out.stderr, "loaded", w)
	return stale.Close()
}

type serverWorkspace struct {
	remoteDatabase
	files   fileList
	address string
}

func (w *serverWorkspace) String() string { return w.address }

func (w *serverWorkspace) Close() error { return nil }

// load stores the files for good, as the command of that name does.
func (w *serverWorkspace) load(ctx context.Context, paths []string, out output) error {
	all, err := w.files.with(paths)
	if err != nil {
		return err
	}
	sent := all
	if len(paths) > 0 {
		if sent, err = w.files.reading.files(paths, classify); err != nil {
			return err
		}
	}
	for i := range sent {
		sent[i].options.Mode = "append"
	}
	u := &uploader{server: w.Client, stdout: out.stderr, stderr: out.stderr}
	if err := u.upload(ctx, sent); err != nil {
		return err
	}
	w.files.paths = pathsOf(all)
	return nil
}
