package repl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/database"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/httpapi/client"
)

// A Workspace is the database that a session works on, with the files that the session has
// loaded into it. It comes from OpenLocal or OpenRemote.
type Workspace interface {
	// database returns the current database. A call of load may replace it.
	database() database.Database
	// description names the files or the server, for the greeting.
	description() string
	// files returns the files that have been loaded.
	files() []load.File
	// load adds files. With no paths, it loads the earlier files again.
	load(ctx context.Context, paths []string, stderr io.Writer) error
	close() error
}

// loadedFiles records the files that a workspace has loaded, and how to parse them.
type loadedFiles struct {
	parsing *load.Options
	files   []load.File
}

// plus returns the loaded files, followed by the files among args that are not loaded yet. A file
// that is named again with options takes those instead of its earlier ones.
func (l *loadedFiles) plus(args []string) ([]load.File, error) {
	paths := pathsOf(l.files)
	var all []string
	for _, file := range l.files {
		all = append(all, file.Argument())
	}
	for _, arg := range args {
		path, _ := load.SplitArgument(arg)
		index := slices.IndexFunc(paths, func(other string) bool { return filepath.Clean(other) == filepath.Clean(path) })
		if index < 0 {
			paths = append(paths, path)
			all = append(all, arg)
		} else if path != arg {
			all[index] = arg
		}
	}
	if len(all) == 0 {
		return nil, errors.New("no file has been loaded; use :load FILE")
	}
	return l.parsing.Files(all)
}

func pathsOf(files []load.File) []string {
	var paths []string
	for _, file := range files {
		paths = append(paths, file.Path)
	}
	return paths
}

// A localWorkspace is a temporary database that holds exactly the loaded files.
type localWorkspace struct {
	db       *database.Local
	settings config.Config
	loaded   loadedFiles
}

// OpenLocal loads the files into a temporary database. parsing says how to parse the files that
// :load and :reload read later.
func OpenLocal(ctx context.Context, settings config.Config, files []load.File, parsing *load.Options, stderr io.Writer) (Workspace, error) {
	db, err := database.OpenLocal(ctx, settings, files, stderr)
	if err != nil {
		return nil, err
	}
	return &localWorkspace{db: db, settings: settings, loaded: loadedFiles{parsing, files}}, nil
}

func (w *localWorkspace) database() database.Database { return w.db }

func (w *localWorkspace) files() []load.File { return w.loaded.files }

func (w *localWorkspace) close() error { return w.db.Close() }

func (w *localWorkspace) description() string {
	if len(w.loaded.files) == 0 {
		return "an empty temporary database (add files with :load, or start with --server)"
	}
	return strings.Join(pathsOf(w.loaded.files), ", ")
}

// load builds a new database from all the files, so that rows deleted from a file disappear
// and an error leaves the old database in use.
func (w *localWorkspace) load(ctx context.Context, paths []string, stderr io.Writer) error {
	files, err := w.loaded.plus(paths)
	if err != nil {
		return err
	}
	replacement, err := database.OpenLocal(ctx, w.settings, files, stderr)
	if err != nil {
		return err
	}
	old := w.db
	w.db = replacement
	w.loaded.files = files
	fmt.Fprintln(stderr, "loaded", w.description())
	return old.Close()
}

// A remoteWorkspace is the database of a server.
type remoteWorkspace struct {
	server  *client.Client
	address string
	loaded  loadedFiles
}

// OpenRemote returns the workspace of the server at address. It makes one request, so that a
// wrong address or token is reported at once. parsing says how to parse the files that :load and
// :reload read later.
func OpenRemote(ctx context.Context, server *client.Client, address string, parsing *load.Options) (Workspace, error) {
	if _, err := server.Predicates(ctx); err != nil {
		return nil, err
	}
	return &remoteWorkspace{server: server, address: address, loaded: loadedFiles{parsing: parsing}}, nil
}

func (w *remoteWorkspace) database() database.Database { return database.Remote{Client: w.server} }

func (w *remoteWorkspace) files() []load.File { return w.loaded.files }

func (w *remoteWorkspace) close() error { return nil }

func (w *remoteWorkspace) description() string { return w.address }

// load appends the files to the server's database permanently, as ddbd load does.
func (w *remoteWorkspace) load(ctx context.Context, paths []string, stderr io.Writer) error {
	all, err := w.loaded.plus(paths)
	if err != nil {
		return err
	}
	toSend := all
	if len(paths) > 0 {
		toSend, err = w.loaded.parsing.Files(paths)
		if err != nil {
			return err
		}
	}
	for i := range toSend {
		toSend[i].Options.Mode = cmp.Or(toSend[i].Options.Mode, "append")
	}
	if err := new(load.UploadOptions).Upload(ctx, w.server, toSend, nil, stderr, stderr); err != nil {
		return err
	}
	w.loaded.files = all
	return nil
}
