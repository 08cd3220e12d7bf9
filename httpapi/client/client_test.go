package client

import (
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi"
)

func clientOf(t *testing.T, handler http.Handler) *Client {
	t.Helper()
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	c, err := New(server.URL+"/", "secret")
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func wantCode(t *testing.T, err error, code string) {
	t.Helper()
	if known, ok := errors.AsType[*engine.Error](err); !ok || known.Code != code {
		t.Fatalf("got %#v, want %s", err, code)
	}
}

func TestLoadAndExport(t *testing.T) {
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()
	c := clientOf(t, httpapi.New(db, config.Default(), slog.New(slog.DiscardHandler)))
	options := engine.LoadOptions{Header: new(true), Delimiter: ";", Types: []string{"text", "int"}}
	for _, name := range []string{"a/b?c", "..."} {
		got, err := c.Load(t.Context(), name, strings.NewReader("x;y\n1;2\n"), options)
		if err != nil || got.Inserted != 1 || got.Columns[0] != (engine.Column{Name: "x", Type: "text"}) {
			t.Fatalf("got %+v and %v", got, err)
		}
		var out strings.Builder
		if err := c.Export(t.Context(), &out, name, 2, "jsonl"); err != nil || out.String() != "[\"1\",2]\n" {
			t.Errorf("got %q and %v", &out, err)
		}
	}
	_, err = c.Load(t.Context(), "p", strings.NewReader("x;y\n1;b\n"), options)
	wantCode(t, err, "bad_data")
	if known, _ := errors.AsType[*engine.Error](err); known.Line != 2 || known.Column != 2 {
		t.Errorf("got %+v", known)
	}
	_, err = c.Load(t.Context(), "p", io.MultiReader(strings.NewReader("1,2\n"), iotest.ErrReader(io.ErrClosedPipe)), engine.LoadOptions{})
	wantCode(t, err, codeLocalIO)
	wantCode(t, c.Export(t.Context(), io.Discard, "p", 2, "csv"), "not_found")
}

func TestRepliesOfOtherServersAreErrors(t *testing.T) {
	for _, handler := range []http.Handler{http.NotFoundHandler(), http.RedirectHandler("/login", http.StatusFound)} {
		wantCode(t, clientOf(t, handler).Backup(t.Context(), io.Discard), codeUnavailable)
	}
}

func TestTheTokenIsSent(t *testing.T) {
	echo := func(w http.ResponseWriter, r *http.Request) { _, _ = io.WriteString(w, r.Header.Get("Authorization")) }
	var out strings.Builder
	if err := clientOf(t, http.HandlerFunc(echo)).Backup(t.Context(), &out); err != nil || out.String() != "Bearer secret" {
		t.Errorf("got %q and %v", &out, err)
	}
}
