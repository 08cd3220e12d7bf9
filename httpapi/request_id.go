package httpapi

import (
	"crypto/rand"
	"net/http"
	"strconv"
	"strings"
	"sync/atomic"
)

const requestIDHeader = "X-Request-Id"

// requestIDs generates request ids. A random prefix keeps them distinct from the ids of other
// server processes.
type requestIDs struct {
	prefix string
	last   atomic.Uint64
}

func newRequestIDs() *requestIDs { return &requestIDs{prefix: strings.ToLower(rand.Text()[:8]) + "-"} }

// forRequest returns the id that the client sent, if it is safe to put in a log and a URL.
// Otherwise it returns a new id.
func (ids *requestIDs) forRequest(r *http.Request) string {
	const maxLength = 64
	const allowed = "-_.:0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	sent := r.Header.Get(requestIDHeader)
	// An id of dots alone could not be a segment of the path /v1/queries/{id}.
	if len(sent) <= maxLength && strings.Trim(sent, ".") != "" && strings.Trim(sent, allowed) == "" {
		return sent
	}
	var buffer [32]byte
	id := append(buffer[:0], ids.prefix...)
	id = strconv.AppendUint(id, ids.last.Add(1), 10)
	return string(id)
}
