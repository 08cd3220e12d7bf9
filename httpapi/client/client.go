// Package client calls a ddbd server from Go. Its methods follow those of engine.DB, in
// the same types, so terms are the plain Go values that package engine describes, and
// integers and floats stay exact in both directions.
//
// Every error is an *engine.Error. Beside the server's codes there are "unavailable",
// when no whole reply came, and "io_error", when the caller's reader or writer failed.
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

	"github.com/ddbd/ddbd/internal/fault"
)

const (
	jsonType   = "application/json"
	prologType = "text/x-prolog"
)

// Codes of errors that arise on the client's side.
const (
	unavailable = "unavailable" // no whole reply came from a ddbd server
	localIO     = "io_error"    // the caller's reader or writer failed
)

// Client is safe for concurrent use, once its fields are set.
type Client struct {
	// Transport makes the requests. Set it to trust a private CA, and then raise its
	// MaxIdleConnsPerHost to the number of concurrent calls. Nil means a copy of
	// http.DefaultTransport that all clients share, with room for 1,024 idle connections.
	Transport http.RoundTripper
	// QueryTimeout, unless it is 0, shortens the server's time limit on queries and explanations.
	// A context's deadline stops them too, but then the server cannot say what took the time.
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
	u, err := url.Parse(full)
	if err != nil || u.Scheme != "http" && u.Scheme != "https" || u.Host == "" || u.User != nil || strings.ContainsAny(full, "?#") {
		return nil, fault.New(fault.BadRequest, "the server must be a plain URL such as http://127.0.0.1:7654")
	}
	if strings.ContainsFunc(token, unicode.IsControl) {
		return nil, fault.New(fault.BadRequest, "the token has a line end or another control character; remove it")
	}
	return &Client{server: strings.TrimRight(full, "/"), token: token}, nil
}

// Backup writes a consistent copy of the database to w. After an error, what w got is incomplete.
func (c *Client) Backup(ctx context.Context, w io.Writer) error {
	return c.download(ctx, "/v1/backup", w)
}

// Do calls any route of docs/http.md, and returns the body of a successful reply,
// which the caller closes. Read it to its end, so that the connection can be used again.
// The content type may be empty.
func (c *Client) Do(ctx context.Context, method, path, contentType string, body io.Reader) (io.ReadCloser, error) {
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
	// Following a redirect would turn a write into a GET, which may well succeed.
	stay := func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse }
	response, err := (&http.Client{Transport: c.transport(), CheckRedirect: stay}).Do(request)
	if err != nil {
		return nil, c.broken(ctx, "no reply from", errors.Unwrap(err))
	}
	if response.StatusCode == http.StatusOK || response.StatusCode == http.StatusNoContent {
		return response.Body, nil
	}
	defer drainAndClose(response.Body)
	var refusal struct{ Error fault.Error }
	if json.NewDecoder(io.LimitReader(response.Body, 1<<20)).Decode(&refusal) != nil || refusal.Error.Code == "" {
		return nil, fault.New(unavailable, "%s replied %s, and not as a ddbd server does", c.server, response.Status)
	}
	return nil, &refusal.Error
}

// call decodes a reply that holds no terms. Its fields match those of result by name.
func (c *Client) call(ctx context.Context, method, path, contentType string, body io.Reader, result any) error {
	reply, err := c.Do(ctx, method, path, contentType, body)
	if err != nil {
		return err
	}
	defer drainAndClose(reply)
	if err := json.NewDecoder(reply).Decode(result); err != nil {
		return c.broken(ctx, "an unreadable reply from", err)
	}
	return nil
}

func (c *Client) download(ctx context.Context, path string, w io.Writer) error {
	reply, err := c.Do(ctx, http.MethodGet, path, "", nil)
	if err != nil {
		return err
	}
	defer reply.Close()
	if _, err := io.Copy(callersWriter{w}, reply); err != nil {
		return c.broken(ctx, "only part of the data came from", err)
	}
	return nil
}

func (c *Client) broken(ctx context.Context, what string, err error) error {
	if known, ok := errors.AsType[*fault.Error](err); ok {
		return known
	}
	if ctx.Err() != nil {
		return fault.From(ctx.Err())
	}
	return fault.New(unavailable, "%s %s: %w", what, c.server, err)
}

// callersWriter and callersReader tell the caller's errors from the connection's.
type (
	callersWriter struct{ io.Writer }
	callersReader struct{ io.Reader }
)

func (w callersWriter) Write(p []byte) (int, error) {
	n, err := w.Writer.Write(p)
	if err != nil {
		return n, fault.New(localIO, "%w", err)
	}
	return n, nil
}

func (r callersReader) Read(p []byte) (int, error) {
	n, err := r.Reader.Read(p)
	if err != nil && err != io.EOF {
		return n, fault.New(localIO, "the data could not be read: %w", err)
	}
	return n, err
}

// segment escapes a name for a path, where dots alone would mean a folder.
func segment(name string) string { return strings.ReplaceAll(url.PathEscape(name), ".", "%2E") }
