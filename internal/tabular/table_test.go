package tabular

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

func pairs(count int, format string) string {
	var file strings.Builder
	for i := range count {
		fmt.Fprintf(&file, format, i, i*7919%1_000_003)
	}
	return file.String()
}

// spooledPairs is too large to stay in memory.
var spooledPairs = pairs(50_000, "%d,%d\r\n")

func TestTheLastRowAffectsTypeAndEncoding(t *testing.T) {
	table, rows, err := readAll(t, spooledPairs+"\xe9,0.5", Options{})
	if err != nil {
		t.Fatal(err)
	}
	if len(rows) != 50_001 || rows[1] != "['1',7919.0]" || rows[50_000] != "[é,0.5]" {
		t.Errorf("got %d rows: %s ... %s", len(rows), rows[1], rows[len(rows)-1])
	}
	if len(table.Warnings) != 2 || !strings.Contains(table.Warnings[1], "line 50001") {
		t.Errorf("got warnings %q", table.Warnings)
	}
}

func TestReaderErrorsKeepTheirChain(t *testing.T) {
	for _, start := range []string{"1,2\n", spooledPairs} {
		failing := func(err error) io.Reader { return io.MultiReader(strings.NewReader(start), iotest.ErrReader(err)) }
		_, err := read(t.Context(), t, failing(&http.MaxBytesError{Limit: 1}), Options{})
		if _, ok := errors.AsType[*http.MaxBytesError](err); !ok {
			t.Errorf("the cause is lost in %v", err)
		}
		for cause, code := range map[error]string{
			io.ErrUnexpectedEOF:                    fault.BadRequest,
			fault.New(fault.TooLarge, "too large"): fault.TooLarge,
		} {
			if _, err := read(t.Context(), t, failing(cause), Options{}); !errors.Is(err, cause) || fault.From(err).Code != code {
				t.Errorf("got %v, want %s caused by %v", err, code, cause)
			}
		}
	}
}

func TestCancellingStopsReading(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	table, err := read(ctx, t, strings.NewReader(spooledPairs), Options{})
	if err != nil {
		t.Fatal(err)
	}
	count := 0
	for _, err = range table.Rows {
		count++
		cancel()
	}
	if !errors.Is(err, context.Canceled) || count > 1000 {
		t.Errorf("got %v after %d rows", err, count)
	}
	if _, err := read(ctx, t, strings.NewReader("1,2"), Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v from a cancelled Read", err)
	}
}

func TestNoTemporaryFileIsLeft(t *testing.T) {
	folder := t.TempDir()
	source, err := Spool(t.Context(), strings.NewReader(spooledPairs), folder)
	if err != nil || filepath.Dir(source.rest.Name()) != folder {
		t.Fatalf("the copy is not in the folder: %v", err)
	}
	source.Close()
	if left, _ := os.ReadDir(folder); len(left) > 0 {
		t.Errorf("left %v", left)
	}
}

func TestMemoryDoesNotHoldTheFile(t *testing.T) {
	file := strings.Repeat("1,"+strings.Repeat("a", 1000)+"\n", 16_000)
	live := func() int64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return int64(stats.HeapAlloc)
	}
	before := live()
	table, err := read(t.Context(), t, strings.NewReader(file), Options{})
	if err != nil {
		t.Fatal(err)
	}
	if grown := live() - before; grown > int64(len(file)/8) {
		t.Errorf("a table of %d bytes holds %d", len(file), grown)
	}
	runtime.KeepAlive(file)
	runtime.KeepAlive(table)
}

func TestRowsAreBounded(t *testing.T) {
	commas := Options{Delimiter: ","}
	check(t, []example{
		{name: "line", file: "a\n" + strings.Repeat("a", maxRowBytes), err: "line 2, column 1: the line is longer than 16 MiB"},
		{name: "quote", file: "1,\"" + strings.Repeat(strings.Repeat("a", 1023)+"\n", 17<<10) + "\"", options: commas, err: "line 1, column 2: the quote"},
	})
}

// FuzzRead checks that any input gives well-formed rows or an error about the data.
func FuzzRead(f *testing.F) {
	for _, seed := range []string{
		"name,age\nzoë,31\n", "Title\n\na;b\n1,5;1.234\n", "1\t\"a\n2\t\"b\"\"\"\n", "sep=|\r1/2/2024|Jan 5, 2024",
		"\xff\xfe1\x00", "$5,-1e5,007,1 000\n", "f(a),[1]\n", "% p\np(0'a, '\\x41\\').\n",
	} {
		f.Add(seed, uint8(0))
	}
	choices := []Options{{}, asCSV, asTSV, noHeader, withHeader, {Delimiter: "space"}, typed("term", "date"), typed("int", "float"),
		withStored(apitypes.Column{Name: "a", Type: "int"}, apitypes.Column{Name: "b", Type: "date:dmy"}), {SkipBadRows: true}, {Format: "tsv", SkipBadRows: true}, {Decimal: ","},
		{Format: "prolog", SkipBadRows: true}}
	f.Fuzz(func(t *testing.T, file string, choice uint8) {
		checkError := func(err error) {
			if known, ok := errors.AsType[*fault.Error](err); !ok || !slices.Contains([]string{fault.BadData, fault.BadRequest, fault.Syntax}, known.Code) {
				t.Fatalf("got %#v", err)
			}
		}
		table, err := read(t.Context(), t, strings.NewReader(file), choices[int(choice)%len(choices)])
		if err != nil {
			checkError(err)
			return
		}
		for row, err := range table.Rows {
			if err != nil {
				checkError(err)
				return
			}
			if len(row) != len(table.Columns) || slices.Contains(row, nil) {
				t.Fatalf("got the row %v for the columns %v", row, table.Columns)
			}
			for _, cell := range row {
				if atom, ok := cell.(term.Atom); ok && !utf8.ValidString(string(atom)) {
					t.Fatalf("got the atom %q", atom)
				}
			}
		}
	})
}

// FuzzWrittenCellsComeBack checks the reader against the standard library's writer.
func FuzzWrittenCellsComeBack(f *testing.F) {
	f.Add("a,b", "say \"hi\"\n")
	f.Add(" a", "\"")
	f.Fuzz(func(t *testing.T, a, b string) {
		a, b = a+".", b+"." // the writer leaves trailing spaces unquoted
		if !utf8.ValidString(a+b) || strings.ContainsAny(a+b, "\r\x00\uFEFF\u200B") {
			t.Skip()
		}
		var file bytes.Buffer
		if err := csv.NewWriter(&file).WriteAll([][]string{{"x", "y"}, {a, b}, {b, a}}); err != nil {
			t.Fatal(err)
		}
		table, err := read(t.Context(), t, &file, Options{Delimiter: ",", Header: new(false), Types: []string{"text", "text"}})
		if err != nil {
			t.Fatal(err)
		}
		var got []term.Term
		for row, err := range table.Rows {
			if err != nil {
				t.Fatal(err)
			}
			got = append(got, row...)
		}
		want := []term.Term{term.Atom("x"), term.Atom("y"), term.Atom(a), term.Atom(b), term.Atom(b), term.Atom(a)}
		if !slices.Equal(got, want) {
			t.Errorf("got %q, want %q", got, want)
		}
	})
}

func BenchmarkMillionRows(b *testing.B) {
	for _, c := range []struct{ name, format string }{
		{"integers", "%d,%d\n"},
		{"floats", "%d.5,%d.25\n"},
		{"text", "p:lib%d\tg:tool-%d\n"},
		{"quoted", "\"name %d\",\"town, %d\"\n"},
	} {
		b.Run(c.name, func(b *testing.B) {
			file := pairs(1_000_000, c.format)
			b.SetBytes(int64(len(file)))
			for b.Loop() {
				table, err := read(b.Context(), b, strings.NewReader(file), noHeader)
				if err != nil {
					b.Fatal(err)
				}
				for _, err := range table.Rows {
					if err != nil {
						b.Fatal(err)
					}
				}
			}
		})
	}
}
