package client

import (
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ddbd/ddbd/engine"
)

// countingConnections returns a client of handler, and the number of connections that it has opened.
func countingConnections(t *testing.T, handler http.HandlerFunc) (*Client, *atomic.Int64) {
	opened := new(atomic.Int64)
	server := httptest.NewUnstartedServer(handler)
	server.Config.ConnState = func(_ net.Conn, state http.ConnState) {
		if state == http.StateNew {
			opened.Add(1)
		}
	}
	server.Start()
	t.Cleanup(server.Close)
	return must(New(server.URL, "")), opened
}

func TestConcurrentCallsKeepTheirConnections(t *testing.T) {
	const callers = 32
	var arrived sync.WaitGroup
	c, opened := countingConnections(t, func(w http.ResponseWriter, _ *http.Request) {
		// No reply is sent until every caller has a connection of its own.
		arrived.Done()
		arrived.Wait()
		_, _ = io.WriteString(w, `{"truth": "true"}`)
	})
	for range 5 {
		arrived.Add(callers)
		var calls sync.WaitGroup
		for range callers {
			calls.Go(func() {
				if _, err := c.Query(t.Context(), engine.Query{Goal: "true"}); err != nil {
					t.Error(err)
				}
			})
		}
		calls.Wait()
	}
	wantEqual(t, opened.Load(), int64(callers))
}

func TestRepliesAreReadToTheirEnd(t *testing.T) {
	for status, body := range map[int]string{
		http.StatusOK:         `{"predicates": []}`,
		http.StatusNotFound:   `{"error": {"code": "not_found"}}`,
		http.StatusBadGateway: "<html>",
	} {
		c, opened := countingConnections(t, func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(status)
			_, _ = io.WriteString(w, body+strings.Repeat("\n", 8<<10))
		})
		for range 5 {
			_, err := c.Predicates(t.Context())
			wantEqual(t, err == nil, status == http.StatusOK)
		}
		wantEqual(t, opened.Load(), int64(1))
	}
}

func TestAReplacedDefaultTransportIsUsed(t *testing.T) {
	server := httptest.NewTLSServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}))
	defer server.Close()
	original := http.DefaultTransport
	defer func() { http.DefaultTransport = original }()
	c := must(New(server.URL, ""))
	trusting := server.Client().Transport
	for _, transport := range []http.RoundTripper{trusting, struct{ http.RoundTripper }{trusting}} {
		http.DefaultTransport = transport
		if err := c.Backup(t.Context(), io.Discard); err != nil {
			t.Errorf("with a %T: %v", transport, err)
		}
	}
}
