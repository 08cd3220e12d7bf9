package httpapi

import (
	"log/slog"
	"net/http/httptest"
	"testing"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

func TestProbesFailOnceTheDatabaseCannotBeRead(t *testing.T) {
	db, err := engine.Open("", engine.Options{})
	if err != nil {
		t.Fatal(err)
	}
	f := fixture{t, httptest.NewServer(New(db, config.Default(), slog.New(slog.DiscardHandler)))}
	defer f.Close()
	if err := db.Close(); err != nil {
		t.Fatal(err)
	}
	f.send("GET /healthz", "").fails(500, "internal", "closed")
	f.send("GET /readyz", "").fails(500, "internal", "closed")
}

func TestProbes(t *testing.T) {
	f := start(t)
	f.send("GET /healthz", "").has("ok")
	f.send("GET /readyz", "").has("ok")
	f.send("HEAD /healthz", "").has()
}
