package load

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/terminal"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi/client"
	"github.com/ddbd/ddbd/internal/reply"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// Upload sends files to a server. It prints a summary of each file to stdout, and warnings
// and progress to stderr. stdin is read only for a file whose path is "-".
func Upload(ctx context.Context, server *client.Client, files []File, stdin io.Reader, stdout, stderr io.Writer) error {
	to := &uploader{server: server, stdin: stdin, stdout: stdout, stderr: stderr, reported: map[string]bool{}}
	return loadAll(ctx, to, files, stderr)
}

// An uploader is the destination that stores files on a server.
type uploader struct {
	server         *client.Client
	stdin          io.Reader
	stdout, stderr io.Writer
	// reported holds the programs already reported as stored, so that a retry prints nothing.
	reported map[string]bool
}

func (u *uploader) storeProgram(ctx context.Context, name, source string) (engine.ProgramResult, error) {
	result, err := u.server.PutProgram(ctx, name, source)
	if err == nil && !u.reported[name] {
		u.reported[name] = true
		fmt.Fprintf(u.stdout, "program %s: stored (revision %d)\n", name, result.Revision)
	}
	return result, err
}

// storeRows sends a gzipped file without decompressing it, because the server does so.
func (u *uploader) storeRows(ctx context.Context, file File) error {
	data := u.stdin
	var size int64 // 0 if unknown
	if file.Path != stdinPath {
		handle, err := os.Open(file.Path)
		if err != nil {
			return err
		}
		defer handle.Close()
		if info, err := handle.Stat(); err == nil && info.Mode().IsRegular() {
			size = info.Size()
		}
		data = handle
	}
	if file.Name == "" {
		return u.storeMixedFacts(ctx, file, data)
	}
	progress := terminal.StartProgress(u.stderr, file.Path, data, size)
	result, err := u.server.Load(ctx, file.Name, progress, file.Options)
	progress.Stop()
	if err != nil {
		return file.locate(err)
	}
	file.printWarnings(u.stderr, result.Warnings)
	_, err = io.WriteString(u.stdout, summarise(file, result))
	return err
}

// storeMixedFacts inserts Prolog facts, which may belong to several relations, in one transaction.
func (u *uploader) storeMixedFacts(ctx context.Context, file File, data io.Reader) error {
	options := file.Options
	if options.Mode != "append" || options.OnError != "abort" || options.Encoding != "" || file.query != "" ||
		len(options.Null)+len(options.Columns)+len(options.Types) > 0 || options.NumberRows {
		return fmt.Errorf("%s: --mode, --on-error and --encoding need facts of one relation, as the other options do; name it with --relation", file.Path)
	}
	// Client.Do streams the file, whereas Client.InsertFacts would need all of it in memory.
	response, err := u.server.Do(ctx, http.MethodPost, "/v1/facts", "text/x-prolog", data)
	if err != nil {
		return file.locate(err)
	}
	defer response.Close()
	var result engine.WriteResult
	if err := json.NewDecoder(response).Decode(&result); err != nil {
		return err
	}
	_, err = fmt.Fprintf(u.stdout, "%s: %s inserted (revision %d)\n", file.Path, humanize.Comma(int64(result.Inserted)), result.Revision)
	return err
}

// summarise returns two lines about a loaded file: the row counts, and the relation's columns.
func summarise(file File, result engine.LoadResult) string {
	var counts []string
	addCount := func(count int, label string, evenIfZero bool) {
		if count > 0 || evenIfZero {
			counts = append(counts, humanize.Comma(int64(count))+" "+label)
		}
	}
	addCount(result.Inserted, "inserted", file.Options.Mode != "delete")
	addCount(result.Deleted, "deleted", file.Options.Mode != "append")
	addCount(result.Duplicates, "duplicate(s)", false)
	addCount(result.Rejected, "rejected", false)

	var columns []string
	for i, column := range result.Columns {
		name := cmp.Or(reply.Printable(column.Name), fmt.Sprint("#", i+1))
		columns = append(columns, name+" ("+cmp.Or(column.Type, "untyped")+")")
	}
	relation := syntax.Quoted(term.Atom(file.Name))
	columnList := cmp.Or(strings.Join(columns, ", "), "none")
	return fmt.Sprintf("%s/%d: %s (revision %d)\n  columns: %s\n",
		relation, result.Arity, strings.Join(counts, ", "), result.Revision, columnList)
}
