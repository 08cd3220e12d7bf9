package engine_test

import (
	"bytes"
	"fmt"
	"math"
	"math/big"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
)

var awkwardTexts = []string{
	"a", "", " ", " a ", "A", "007", "1.5", "null", "true", "[]", "[|]", "{}", ",", ";", "|", ".", ". ", "a.", "%", "/*", "*/", "-", `\+`, ":-", "=1+1",
	"is", "dynamic", "'", `"`, `"a"`, `\`, "0'", "\n", "\r\n", "a\tb", "\x00", "\x1a", "\x7f", "\u00a0", "\ufeff", "\ufffd", "\u2028", "é", "東", "€", "😀", "$VAR",
}

type exportValues struct{ *rand.Rand }

func (g exportValues) text() string { return awkwardTexts[g.IntN(len(awkwardTexts))] }

func (g exportValues) integer() any {
	return new(big.Int).Lsh(big.NewInt(g.Int64N(9)-4), []uint{0, 10, 58, 61, 200}[g.IntN(5)])
}

func (g exportValues) float() any {
	return []float64{2, math.Copysign(0, -1), 1e21, math.MaxFloat64, 5e-324, math.Ldexp(g.Float64()-0.5, g.IntN(2000)-1000)}[g.IntN(6)]
}

func (g exportValues) term(depth int) any {
	kind := g.IntN(3 + min(depth, 1)*3)
	if kind < 3 {
		return []any{g.text(), g.integer(), g.float()}[kind]
	}
	args := make([]any, 1+g.IntN(3))
	for i := range args {
		args[i] = g.term(depth - 1)
	}
	return []any{args[1:], engine.Compound{Functor: g.text(), Args: args}, engine.Compound{Functor: "[|]", Args: []any{args[0], g.term(0)}}}[kind-3]
}

func (b factBase) export(name string, arity int, format string) string {
	b.t.Helper()
	var out strings.Builder
	if err := b.Export(b.t.Context(), &out, name, arity, format); err != nil {
		b.t.Fatal(err)
	}
	return out.String()
}

// survives checks that replacing a relation with its own export changes nothing.
func (b factBase) survives(name string, rows [][]any, format string, options engine.LoadOptions) {
	b.t.Helper()
	written, err := b.Write(b.t.Context(), engine.Transaction{Insert: map[string][][]any{name: rows}})
	if err != nil {
		b.t.Fatal(err)
	}
	file := b.export(name, len(rows[0]), format)
	options.Mode = "replace"
	got, err := b.Load(b.t.Context(), name, strings.NewReader(file), options)
	if err != nil || got.Inserted != 0 || got.Deleted != 0 || got.Duplicates != written.Inserted {
		b.t.Fatalf("%s as %s: got %+v and %v from\n%.2000s", name, format, got, err, file)
	}
	if _, err := b.DropRelation(b.t.Context(), name, len(rows[0])); err != nil {
		b.t.Fatal(err)
	}
}

func TestExportsLoadBackExactly(t *testing.T) {
	db := openFactBase(t, "")
	for seed := range uint64(60) {
		g := exportValues{rand.New(rand.NewPCG(seed, 1))}
		rows := make([][]any, 1+g.IntN(100))
		for i := range rows {
			for range seed % 7 {
				rows[i] = append(rows[i], g.term(3))
			}
		}
		name := []string{"p", "My facts", "東", "##", "€"}[seed%5]
		db.survives(name, rows, "jsonl", engine.LoadOptions{Format: "jsonl"})
		db.survives(name, rows, "prolog", engine.LoadOptions{Format: "prolog"})
	}
}

// Sheets keep columns of one type, and text that is not empty, no formula and has no carriage return or NUL.
func TestSheetsLoadBackWithTheirTypes(t *testing.T) {
	db := openFactBase(t, "")
	for seed := range uint64(20) {
		g := exportValues{rand.New(rand.NewPCG(seed, 2))}
		rows := [][]any{{nil, nil, nil, nil}}
		for len(rows) < 50 {
			if text := g.text(); text != "" && !strings.ContainsAny(text, "=-\r\x00\ufffd") {
				rows = append(rows, []any{text, g.integer(), g.float(), []any{g.term(2)}})
			}
		}
		types := []string{"text", "int", "float", "term"}
		db.survives("p", rows, "csv", engine.LoadOptions{Types: types, Header: new(true)})
		db.survives("p", rows, "tsv", engine.LoadOptions{Types: types, Header: new(false), Format: "csv", Delimiter: "tab"})
	}
}

func TestExportedText(t *testing.T) {
	db := openFactBase(t, "")
	db.load("item,@count,note\n\"=A1, b\",-1,\n", engine.LoadOptions{})
	for format, want := range map[string]string{
		"csv":    "item,'@count,note\n\"'=A1, b\",-1,\n",
		"tsv":    "item\t@count\tnote\n=A1, b\t-1\t\n",
		"jsonl":  `["=A1, b",-1,"null"]` + "\n",
		"prolog": "stock('=A1, b',-1,null).\n",
	} {
		if got := db.export("stock", 3, format); got != want {
			t.Errorf("%s: got %q, want %q", format, got, want)
		}
	}
	db.refuses(fault.NotFound, "stock/2, but there is stock/3", func() error { return db.Export(t.Context(), new(bytes.Buffer), "stock", 2, "csv") })
	db.refuses(fault.BadRequest, "xml", func() error { return db.Export(t.Context(), new(bytes.Buffer), "stock", 3, "xml") })
}

// interruptedBuffer calls interrupt before it takes its first bytes.
type interruptedBuffer struct {
	text      strings.Builder
	interrupt func()
}

func (b *interruptedBuffer) Write(p []byte) (int, error) {
	if b.text.Len() == 0 {
		b.interrupt()
	}
	return b.text.Write(p)
}

func TestExportSeesOneRevisionWhileWritesGoOn(t *testing.T) {
	const count = 100_000
	db := openFactBase(t, "")
	var file strings.Builder
	for i := range count {
		fmt.Fprintf(&file, "%d,%d\n", i, i)
	}
	db.load(file.String(), engine.LoadOptions{})
	out := &interruptedBuffer{interrupt: func() {
		if _, err := db.DropRelation(t.Context(), "stock", 2); err != nil {
			t.Error(err)
		}
	}}
	if err := db.Export(t.Context(), out, "stock", 2, "jsonl"); err != nil || strings.Count(out.text.String(), "\n") != count {
		t.Errorf("got %d lines and %v", strings.Count(out.text.String(), "\n"), err)
	}
}
