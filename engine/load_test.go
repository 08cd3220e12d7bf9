package engine_test

import (
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/iotest"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
)

// load loads a file into the relation stock, and checks that each warning contains the given text.
func (b factBase) load(file string, options engine.LoadOptions, warnings ...string) engine.LoadResult {
	b.t.Helper()
	result, err := b.Load(b.t.Context(), "stock", strings.NewReader(file), options)
	if err != nil {
		b.t.Fatal(err)
	}
	if !slices.EqualFunc(result.Warnings, warnings, strings.Contains) {
		b.t.Errorf("got warnings %q, want %q", result.Warnings, warnings)
	}
	return result
}

func TestLoadModes(t *testing.T) {
	db := openFactBase(t, "")
	db.load("1,10\n", engine.LoadOptions{Mode: "delete"}, "no relation stock/2")

	got := db.load("item,count\n1,10\n2,20\n1,10\n", engine.LoadOptions{})
	columns := []engine.Column{{Name: "item", Type: "int"}, {Name: "count", Type: "int"}}
	if got.Inserted != 2 || got.Duplicates != 1 || got.Arity != 2 || got.Revision != db.revision() || !slices.Equal(got.Columns, columns) {
		t.Errorf("the first load gave %+v", got)
	}
	if got := db.load("COUNT\tItem\n30\t3\n20\t2\n", engine.LoadOptions{}); got.Inserted != 1 || got.Duplicates != 1 {
		t.Errorf("append gave %+v", got)
	}
	if got := db.load("1,10\n9,90\n", engine.LoadOptions{Mode: "delete"}); got.Deleted != 1 {
		t.Errorf("delete gave %+v", got)
	}
	db.holds("stock(I, C)", "2, 20", "3, 30")

	db.load("3,30\n4,40\n", engine.LoadOptions{Mode: "replace"})
	db.holds("stock(I, C)", "3, 30", "4, 40")
	db.load("item,count\n", engine.LoadOptions{Mode: "replace"})
	db.holds("stock(I, C)")
}

func TestLaterLoadsKeepTheStoredTypes(t *testing.T) {
	db := openFactBase(t, "")
	db.load("007,\n", engine.LoadOptions{Types: []string{"", ""}})
	db.load("8,1\n", engine.LoadOptions{})
	db.holds("stock('007', null), stock('8', N)", "1")

	floats := engine.LoadOptions{Types: []string{"", "float"}}
	db.load("9,2\n", floats, "argument 2 was read as float")
	db.load("10,3\n", engine.LoadOptions{})
	db.holds("stock('9', 2.0), stock('10', N)", "3")

	floats.Mode = "replace"
	db.load("9,2\n", floats)
	db.load("10,3\n", engine.LoadOptions{})
	db.holds("stock('10', N)", "3.0")
}

func TestLoadingAnEmptyFile(t *testing.T) {
	db := openFactBase(t, "")
	db.refuses(fault.BadData, "arity of stock is unknown", func() error {
		_, err := db.Load(t.Context(), "stock", strings.NewReader("\n"), engine.LoadOptions{})
		return err
	})
	for _, types := range [][]string{{"int", "text"}, nil} {
		if got := db.load("", engine.LoadOptions{Types: types}, "empty"); got.Arity != 2 {
			t.Errorf("got %+v", got)
		}
	}
	db.holds("stock(I, C)")
}

func TestBadLoadsChangeNothing(t *testing.T) {
	db := openFactBase(t, "")
	db.load("item,count\n1,10\n", engine.LoadOptions{})
	for _, c := range []struct{ relation, mode, file, code, message string }{
		{"stock", "replace", strings.Repeat("2,20\n", 100_000) + "3,many\n", fault.BadData, `line 100001, column 2: in count, "many"`},
		{"stock", "", "2:20\n", fault.BadData, "has 1 column(s), but the stored relation is stock/2"},
		{"stock", "replace", "", fault.BadData, "the data is empty"},
		{"stock", "upsert", "2,20\n", fault.BadRequest, "not a mode"},
		{"", "", "2,20\n", fault.BadRequest, "cannot be empty"},
		{"is", "", "2,20\n", fault.Permission, "is"},
	} {
		db.refuses(c.code, c.message, func() error {
			_, err := db.Load(t.Context(), c.relation, strings.NewReader(c.file), engine.LoadOptions{Mode: c.mode})
			return err
		})
	}
	db.refuses(fault.BadRequest, "could not be read", func() error {
		cut := io.MultiReader(strings.NewReader("2,20\n"), iotest.ErrReader(&http.MaxBytesError{Limit: 5}))
		_, err := db.Load(t.Context(), "stock", cut, engine.LoadOptions{})
		if _, ok := errors.AsType[*http.MaxBytesError](err); !ok {
			t.Errorf("the cause is lost in %v", err)
		}
		return err
	})
	db.holds("stock(I, C)", "1, 10")
}

func TestSkippingReportsTheFirstBadRows(t *testing.T) {
	db := openFactBase(t, "")
	skip := engine.LoadOptions{OnError: "skip", Types: []string{"int", "int"}, Header: new(false)}
	want := append(slices.Repeat([]string{"rejected line"}, 10), "rejected 2 more")
	if got := db.load("1,2\n"+strings.Repeat("3,x\n", 12), skip, want...); got.Inserted != 1 || got.Rejected != 12 {
		t.Errorf("got %+v", got)
	}
	skip.Mode = "replace"
	db.refuses(fault.BadData, "no row is sound", func() error {
		_, err := db.Load(t.Context(), "stock", strings.NewReader("3,x\n"), skip)
		return err
	})
	db.holds("stock(I, C)", "1, 2")
}

func TestFormatsShareARelation(t *testing.T) {
	db := openFactBase(t, "")
	db.load(`[{"item": "007", "count": 1}]`, engine.LoadOptions{})
	db.load("Count,Item\n2,8\n", engine.LoadOptions{})
	db.load("stock(x, 3).", engine.LoadOptions{})
	db.holds("stock('007', A), stock('8', B), stock(x, C)", "1, 2, 3")
	db.load("[]", engine.LoadOptions{Mode: "replace"})
	db.holds("stock(I, C)")
}

func TestConcurrentFirstLoadsAgreeOnTheArity(t *testing.T) {
	db := openFactBase(t, "")
	var loads sync.WaitGroup
	var succeeded atomic.Int32
	for commas := range 8 {
		loads.Go(func() {
			file := strings.Repeat(strings.Repeat("1,", commas)+"1\n", 5000)
			if _, err := db.Load(t.Context(), "stock", strings.NewReader(file), engine.LoadOptions{}); err == nil {
				succeeded.Add(1)
			}
		})
	}
	loads.Wait()
	if succeeded.Load() != 1 {
		t.Errorf("%d loads of different arities succeeded", succeeded.Load())
	}
}
