package client

import (
	"io"
	"net/http"
	"sync"
)

const (
	// maxIdleConnections replaces net/http's two for each host, with which concurrent
	// callers keep closing connections and opening new ones.
	maxIdleConnections = 1024
	// maxDrainBytes bounds what is read only to keep a connection.
	maxDrainBytes = 64 << 10
)

// sharedTransport serves all clients, so that a program that makes one for each call leaks no connections.
var sharedTransport struct {
	sync.Mutex
	original, pooled *http.Transport
}

// transport follows http.DefaultTransport, which a program may have replaced in order to
// trace or mock requests. It is used as it is if it cannot be copied or has a pool size of its own.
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

// drainAndClose reads what a decoder left of a body, since net/http reuses a connection only at the body's end.
func drainAndClose(body io.ReadCloser) {
	_, _ = io.CopyN(io.Discard, body, maxDrainBytes) // A failure costs only the connection.
	body.Close()
}
