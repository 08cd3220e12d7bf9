package tabular

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// example is a file and the result that reading it must give.
type example struct {
	name, file string
	options    Options

	columns  string   // as name:type name:type; not checked if empty
	rows     string   // as Prolog lists, separated by spaces
	warnings []string // a substring of each warning
	rejected []string // a substring of each rejected row's error
	err      string   // a substring of the error that ends the file
}

var (
	asCSV      = Options{Format: "csv"}
	asTSV      = Options{Format: "tsv"}
	withHeader = Options{Header: new(true)}
	noHeader   = Options{Header: new(false)}
)

func typed(types ...string) Options { return Options{Header: new(false), Types: types} }

// withStored returns the options for adding rows to a relation that has these columns.
func withStored(columns ...apitypes.Column) Options {
	return Options{Stored: map[int][]apitypes.Column{len(columns): columns}}
}

func read(ctx context.Context, t testing.TB, data io.Reader, options Options) (*Table, error) {
	source, err := Spool(ctx, data, "")
	if err != nil {
		return nil, err
	}
	t.Cleanup(source.Close)
	return source.Read(options)
}

func readAll(t *testing.T, file string, options Options) (table *Table, rows []string, err error) {
	table, err = read(t.Context(), t, strings.NewReader(file), options)
	if err != nil {
		return nil, nil, err
	}
	for row, err := range table.Rows {
		if err != nil {
			return nil, nil, err
		}
		rows = append(rows, syntax.Quoted(term.List(row...)))
	}
	return table, rows, nil
}

func check(t *testing.T, examples []example) {
	t.Helper()
	for _, e := range examples {
		t.Run(e.name, e.check)
	}
}

func (e example) check(t *testing.T) {
	table, rows, err := readAll(t, e.file, e.options)
	if err != nil || e.err != "" {
		if _, ok := errors.AsType[*fault.Error](err); !ok || e.err == "" || !strings.Contains(err.Error(), e.err) {
			t.Fatalf("got rows %v and error %v, want error %q", rows, err, e.err)
		}
		return
	}
	if got := strings.Join(rows, " "); got != e.rows {
		t.Errorf("got rows %s, want %s", got, e.rows)
	}
	var columns []string
	for _, c := range table.Columns {
		columns = append(columns, c.Name+":"+c.Type)
	}
	if got := strings.Join(columns, " "); e.columns != "" && got != e.columns {
		t.Errorf("got columns %s, want %s", got, e.columns)
	}
	mentions := func(rowErr error, part string) bool { return strings.Contains(rowErr.Error(), part) }
	if table.Rejected != len(e.rejected) || !slices.EqualFunc(table.Rejections, e.rejected, mentions) {
		t.Errorf("got %d rejected, %q, want %q", table.Rejected, table.Rejections, e.rejected)
	}
	table.Warnings = append(table.Warnings, table.RowWarnings()...)
	if len(table.Warnings) != len(e.warnings) {
		t.Fatalf("got warnings %q, want %q", table.Warnings, e.warnings)
	}
	for i, want := range e.warnings {
		if !strings.Contains(table.Warnings[i], want) {
			t.Errorf("got warning %q, want %q", table.Warnings[i], want)
		}
	}
}
