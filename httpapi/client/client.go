// Package client calls a ddbd server from Go. A Client's methods mirror those of engine.DB and use
// the same types, so terms are the ordinary Go values that package engine describes, and integers
// and floats stay exact in both directions.
//
// To make a write safe to retry, give it a context from engine.WithIdempotencyKey.
//
// Every error is an *engine.Error. Besides the server's error codes, the client uses "unavailable"
// when it received no complete reply, and "io_error" when the caller's reader or writer failed.
package client

import (
	"context"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"net/url"
	"strings"
	"time"
	"unicode"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/fault"
)

const (
	jsonType   = "application/json"
	prologType = "text/x-prolog"
)

// Codes of errors that arise on the client's side.
const (
	codeUnavailable = "unavailable" // no complete reply came from a ddbd server
	codeLocalIO     = "io_error"    // the caller's reader or writer failed
)

// Client is safe for concurrent use, once its fields are set.
type Client struct {
	// Transport makes the requests. If it is nil, the client uses a copy of http.DefaultTransport
	// that all clients share, which keeps up to 1,024 idle connections. If you set it, for example
	// to trust a private CA, raise its MaxIdleConnsPerHost to the number of concurrent calls.
	Transport http.RoundTripper
	// QueryTimeout, unless it is 0, shortens the server's time limit on queries and explanations. A
	// context's deadline also stops a query, but then the server cannot report what took the time.
	QueryTimeout time.Duration

	server, token string
}

// New returns a client of the server at a URL such as http://127.0.0.1:7654.
// A token that is not empty is sent as a bearer token.
func New(server, token string) (*Client, error) {
	full := server
	if !strings.Contains(server, "://") {
		full = "http://" + server
	}
	if !isBaseURL(full) {
		return nil, fault.New(fault.BadRequest, "the server must be a plain URL such as http://127.0.0.1:7654")
	}
	if strings.ContainsFunc(token, unicode.IsControl) {
		return nil, fault.New(fault.BadRequest, "the token has a line end or another control character; remove it")
	}
	return &Client{server: strings.TrimRight(full, "/"), token: token}, nil
}

// isBaseURL reports whether text is an HTTP or HTTPS URL with a host, and without credentials,
// a query string or a fragment.
func isBaseURL(text string) bool {
	parsed, err := url.Parse(text)
	if err != nil || strings.ContainsAny(text, "?#") {
		return false
	}
	isHTTP := parsed.Scheme == "http" || parsed.Scheme == "https"
	return isHTTP && parsed.Host != "" && parsed.User == nil
}

// Backup writes a consistent copy of the database to w. If it returns an error, the data written to
// w is incomplete.
func (c *Client) Backup(ctx context.Context, w io.Writer) error {
	return c.download(ctx, "/v1/backup", w)
}

// Do calls any route of docs/http.md, and returns the body of a successful reply,
// which the caller closes. Read it to its end, so that the connection can be used again.
// The content type may be empty.
func (c *Client) Do(ctx context.Context, method, path, contentType string, body io.Reader) (io.ReadCloser, error) {
	response, err := c.send(ctx, method, path, contentType, body)
	if err != nil {
		return nil, err
	}
	return response.Body, nil
}

// send is Do for a caller that also needs the headers of the reply.
func (c *Client) send(ctx context.Context, method, path, contentType string, body io.Reader) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, method, c.server+path, body)
	if err != nil {
		return nil, fault.New(fault.BadRequest, "%w", err)
	}
	if contentType != "" {
		request.Header.Set("Content-Type", contentType)
	}
	if c.token != "" {
		request.Header.Set("Authorization", "Bearer "+c.token)
	}
	if key := change.IdempotencyKey(ctx); key != "" {
		if strings.ContainsFunc(key, unicode.IsControl) || strings.TrimSpace(key) != key {
			return nil, fault.New(fault.BadRequest, "the idempotency key has a control character, or a space at one end; remove it")
		}
		request.Header.Set("Idempotency-Key", key)
	}
	// Following a redirect would turn a write into a GET, which may well succeed.
	noRedirect := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	response, err := (&http.Client{Transport: c.transport(), CheckRedirect: noRedirect}).Do(request)
	if err != nil {
		return nil, c.transportError(ctx, "no reply from", errors.Unwrap(err))
	}
	if response.StatusCode == http.StatusOK || response.StatusCode == http.StatusNoContent {
		return response, nil
	}
	defer drainAndClose(response.Body)
	var failure struct {
		Error struct {
			fault.Error
			Violations []apitypes.Violation
		}
	}
	err = json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&failure)
	if err != nil || failure.Error.Code == "" {
		return nil, fault.New(codeUnavailable, "%s replied %s, and not as a ddbd server does", c.server, response.Status)
	}
	return nil, apitypes.WithViolations(&failure.Error.Error, failure.Error.Violations)
}

// call makes a request and decodes the reply into result with encoding/json. It does not suit
// replies that hold Prolog terms, whose numbers must stay exact.
func (c *Client) call(ctx context.Context, method, path, contentType string, body io.Reader, result any) error {
	_, err := c.write(ctx, method, path, contentType, body, result)
	return err
}

// write is call, but also reports whether the reply repeats that of an earlier write with the same
// idempotency key.
func (c *Client) write(ctx context.Context, method, path, contentType string, body io.Reader, result any) (repeated bool, err error) {
	response, err := c.send(ctx, method, path, contentType, body)
	if err != nil {
		return false, err
	}
	defer drainAndClose(response.Body)
	if err := json.NewDecoder(response.Body).Decode(result); err != nil {
		return false, c.transportError(ctx, "an unreadable reply from", err)
	}
	return response.Header.Get("Idempotent-Replayed") == "true", nil
}

// download makes a GET request and copies the reply's body to w.
func (c *Client) download(ctx context.Context, path string, w io.Writer) error {
	reply, err := c.Do(ctx, http.MethodGet, path, "", nil)
	if err != nil {
		return err
	}
	defer reply.Close()
	if _, err := io.Copy(callerWriter{w}, reply); err != nil {
		return c.transportError(ctx, "only part of the data came from", err)
	}
	return nil
}

// transportError converts an error from sending a request or reading its reply. An error that
// already has a code keeps it, a finished context is reported as such, and any other error becomes
// "unavailable". The message of that error begins with the argument what and the server's URL.
func (c *Client) transportError(ctx context.Context, what string, err error) error {
	if known, ok := errors.AsType[*fault.Error](err); ok {
		return known
	}
	if ctx.Err() != nil {
		return fault.From(ctx.Err())
	}
	return fault.New(codeUnavailable, "%s %s: %w", what, c.server, err)
}

// callerWriter and callerReader wrap the caller's writer and reader. They give its errors the code
// "io_error", to distinguish them from errors of the connection.
type (
	callerWriter struct{ io.Writer }
	callerReader struct{ io.Reader }
)

func (w callerWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	if err != nil {
		return n, fault.New(codeLocalIO, "%w", err)
	}
	return n, nil
}

func (r callerReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && err != io.EOF {
		return n, fault.New(codeLocalIO, "the data could not be read: %w", err)
	}
	return n, err
}

// pathSegment escapes a name for use in a URL path. It escapes dots too, because the segments "."
// and ".." would be resolved as relative paths.
func pathSegment(name string) string { return strings.ReplaceAll(url.PathEscape(name), ".", "%2E") }
