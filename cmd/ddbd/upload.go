package main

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

// An uploader sends files to a server, and says what became of each.
type uploader struct {
	server         *client.Client
	stdin          io.Reader
	stdout, stderr io.Writer
}

func (u *uploader) upload(ctx context.Context, files []file) error {
	announced := map[string]bool{}
	putProgram := func(ctx context.Context, name, source string) (engine.ProgramResult, error) {
		result, err := u.server.PutProgram(ctx, name, source)
		if err == nil && !announced[name] {
			announced[name] = true
			fmt.Fprintf(u.stdout, "program %s: stored (revision %d)\n", name, result.Revision)
		}
		return result, err
	}
	return loadInOrder(ctx, files, u.sendRows, putProgram, u.stderr)
}

// sendRows sends the file as it is, since the server undoes gzip.
func (u *uploader) sendRows(ctx context.Context, f file) error {
	data, size := u.stdin, int64(0)
	if f.path != standardInput {
		handle, err := os.Open(f.path)
		if err != nil {
			return err
		}
		defer handle.Close()
		if info, err := handle.Stat(); err == nil && info.Mode().IsRegular() {
			size = info.Size()
		}
		data = handle
	}
	if f.name == "" {
		return u.sendMixedFacts(ctx, f, data)
	}
	bar := terminal.StartProgress(u.stderr, f.path, data, size)
	result, err := u.server.Load(ctx, f.name, bar, f.options)
	bar.Stop()
	if err != nil {
		return f.explain(err)
	}
	warn(u.stderr, f.path, result.Warnings)
	_, err = io.WriteString(u.stdout, summary(f, result))
	return err
}

// sendMixedFacts makes one transaction of facts that may belong to several relations.
func (u *uploader) sendMixedFacts(ctx context.Context, f file, data io.Reader) error {
	if f.options.Mode != "append" || f.options.OnError != "abort" || f.options.Encoding != "" {
		return fmt.Errorf("%s: --mode, --on-error and --encoding need facts of one relation; name it with --relation", f.path)
	}
	// InsertFacts would need the whole file in memory, however large it is.
	sent, err := u.server.Do(ctx, http.MethodPost, "/v1/facts", "text/x-prolog", data)
	if err != nil {
		return f.explain(err)
	}
	defer sent.Close()
	var result engine.WriteResult
	if err := json.NewDecoder(sent).Decode(&result); err != nil {
		return err
	}
	_, err = fmt.Fprintf(u.stdout, "%s: %s inserted (revision %d)\n", f.path, humanize.Comma(int64(result.Inserted)), result.Revision)
	return err
}

func summary(f file, result engine.LoadResult) string {
	var counts, columns []string
	count := func(n int, what string, always bool) {
		if n > 0 || always {
			counts = append(counts, humanize.Comma(int64(n))+" "+what)
		}
	}
	count(result.Inserted, "inserted", f.options.Mode != "delete")
	count(result.Deleted, "deleted", f.options.Mode != "append")
	count(result.Duplicates, "duplicate(s)", false)
	count(result.Rejected, "rejected", false)
	for i, column := range result.Columns {
		name := cmp.Or(reply.Printable(column.Name), fmt.Sprint("#", i+1))
		columns = append(columns, name+" ("+cmp.Or(column.Type, "untyped")+")")
	}
	return fmt.Sprintf("%s/%d: %s (revision %d)\n  columns: %s\n", syntax.Quoted(term.Atom(f.name)), result.Arity,
		strings.Join(counts, ", "), result.Revision, cmp.Or(strings.Join(columns, ", "), "none"))
}
