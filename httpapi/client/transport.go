package client

import (
	"io"
	"net/http"
	"sync"
)

const (
	// maxIdleConnections replaces net/http's default of two idle connections per host. With only
	// two, concurrent callers keep closing connections and opening new ones.
	maxIdleConnections = 1024
	// maxDrainBytes bounds how much of an unwanted body is read in order to reuse its connection.
	maxDrainBytes = 64 << 10
)

// sharedTransport is used by all clients, so that a program that creates a Client for each call
// leaks no connections. original is the http.DefaultTransport that was last copied, and pooled is
// the copy, which keeps more idle connections.
var sharedTransport struct {
	sync.Mutex
	original, pooled *http.Transport
}

// transport returns c.Transport if it is set, and otherwise the shared copy of the current
// http.DefaultTransport, which a program may have replaced to trace or mock requests. The default
// transport is returned itself if it cannot be copied or already sets its own pool size.
func (c *Client) transport() http.RoundTripper {
	if c.Transport != nil {
		return c.Transport
	}
	original, ok := http.DefaultTransport.(*http.Transport)
	if !ok || original.MaxIdleConnsPerHost != 0 {
		return http.DefaultTransport
	}
	sharedTransport.Lock()
	defer sharedTransport.Unlock()
	if sharedTransport.original != original {
		pooled := original.Clone()
		pooled.MaxIdleConns = maxIdleConnections
		pooled.MaxIdleConnsPerHost = maxIdleConnections
		sharedTransport.original = original
		sharedTransport.pooled = pooled
	}
	return sharedTransport.pooled
}

// drainAndClose reads the rest of a body and closes it. net/http reuses a connection only if the
// body was read to its end.
func drainAndClose(body io.ReadCloser) {
	_, _ = io.CopyN(io.Discard, body, maxDrainBytes) // A failure costs only the connection.
	body.Close()
}
