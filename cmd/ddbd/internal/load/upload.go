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

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/output"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/terminal"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi/client"
	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/reply"
	"github.com/ddbd/ddbd/internal/spool"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// Upload sends files to a server. It prints a summary of each file to stdout, and warnings
// and progress to stderr. stdin is read only for a file whose path is "-".
//
// If ctx has an idempotency key, the first write takes it, and the later ones KEY/2, KEY/3 and so on.
func (o UploadOptions) Upload(ctx context.Context, server *client.Client, files []File, stdin io.Reader, stdout, stderr io.Writer) error {
	return loadAll(ctx, &uploader{server: server, options: o, stdin: stdin, stdout: stdout, stderr: stderr}, files, stderr)
}

// An uploader is the destination that stores files on a server.
type uploader struct {
	server         *client.Client
	options        UploadOptions
	stdin          io.Reader
	stdout, stderr io.Writer
	writes         int // how many it has begun
}

// nextWrite returns the context for one more write, which needs an idempotency key of its own.
func (u *uploader) nextWrite(ctx context.Context) context.Context {
	u.writes++
	key := change.IdempotencyKey(ctx)
	if key == "" || u.writes == 1 {
		return ctx
	}
	return engine.WithIdempotencyKey(ctx, fmt.Sprint(key, "/", u.writes))
}

func (u *uploader) storePrograms(ctx context.Context, tx engine.Transaction, report []program) (engine.TransactionResult, error) {
	tx.Note = u.options.Note
	tx.DryRun = tx.DryRun || u.options.DryRun
	result, err := u.server.Transact(u.nextWrite(ctx), tx)
	if err != nil {
		return result, err
	}
	verb := "stored"
	if tx.DryRun && !result.Repeated {
		verb = "accepted"
	}
	for _, p := range report {
		fmt.Fprintf(u.stdout, "program %s: %s %s\n", p.file.Name, verb, output.Outcome(result.Revision, result.Repeated, tx.DryRun))
	}
	return result, nil
}

// storeRows sends a gzipped file without decompressing it, because the server does so.
func (u *uploader) storeRows(ctx context.Context, file File) error {
	ctx = u.nextWrite(ctx)
	file.Options.Note = cmp.Or(file.Options.Note, u.options.Note)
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
	result, err := u.insertFacts(ctx, data)
	if err != nil {
		return file.locate(err)
	}
	diagnostic.PrintWarnings(u.stderr, file.Path, result.Warnings)
	_, err = fmt.Fprintf(u.stdout, "%s: %s inserted %s\n", file.Path, humanize.Comma(int64(result.Inserted)), output.Outcome(result.Revision, result.Repeated, false))
	return err
}

func (u *uploader) insertFacts(ctx context.Context, data io.Reader) (result engine.TransactionResult, err error) {
	if u.options.Note == "" && change.IdempotencyKey(ctx) == "" {
		// Client.Do streams the file, whereas Client.Transact needs all of it in memory.
		response, err := u.server.Do(ctx, http.MethodPost, "/v1/facts", "text/x-prolog", data)
		if err != nil {
			return result, err
		}
		defer response.Close()
		err = json.NewDecoder(response).Decode(&result)
		return result, err
	}
	unzipped, err := spool.Unzipped(data)
	if err != nil {
		return result, err
	}
	source, err := io.ReadAll(unzipped)
	if err != nil {
		return result, err
	}
	return u.server.Transact(ctx, engine.Transaction{InsertSource: string(source), Note: u.options.Note})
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
	return fmt.Sprintf("%s/%d: %s %s\n  columns: %s\n",
		relation, result.Arity, strings.Join(counts, ", "), output.Outcome(result.Revision, result.Repeated, false), columnList)
}
