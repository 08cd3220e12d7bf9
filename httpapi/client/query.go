package client

import (
	"context"
	"errors"
	"iter"
	"net/http"
	"time"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/reply"
)

// ServerLimit is the Limit of a query that takes the server's setting query.limit. As in the engine, 0 is no limit.
const ServerLimit = -1

var errNoTruth = errors.New("it has no truth value")

// Result is the outcome of a query.
type Result struct {
	engine.Summary
	// Elapsed is how long the server took to find the answers.
	Elapsed time.Duration

	answers iter.Seq[engine.Answer]
}

// Answers yields the distinct answers: the true ones in the order found, then the undefined ones.
func (r *Result) Answers() iter.Seq[engine.Answer] { return r.answers }

// Query answers a question on the server's latest revision. When ctx is done, the server stops too.
func (c *Client) Query(ctx context.Context, query engine.Query) (*Result, error) {
	body, err := c.question(query).end()
	if err != nil {
		return nil, err
	}
	sent, err := c.Do(ctx, http.MethodPost, "/v1/query", jsonType, body)
	if err != nil {
		return nil, err
	}
	defer sent.Close()
	r, err := reply.Read(sent)
	if err == nil && r.Truth == "" {
		err = errNoTruth
	}
	if err != nil {
		return nil, c.broken(ctx, "an unreadable reply from", err)
	}
	return &Result{Summary: r.Summary, Elapsed: r.Elapsed, answers: r.Answers}, nil
}

// Explain answers a question as Query does, and says why.
func (c *Client) Explain(ctx context.Context, query engine.Query, options engine.ExplainOptions) (*engine.Explanation, error) {
	request := c.question(query)
	if options.MaxDepth != 0 {
		request.term("max_depth", options.MaxDepth)
	}
	if options.MaxNodes != 0 {
		request.term("max_nodes", options.MaxNodes)
	}
	body, err := request.end()
	if err != nil {
		return nil, err
	}
	var explanation engine.Explanation
	if err := c.call(ctx, http.MethodPost, "/v1/explain", jsonType, body, &explanation); err != nil {
		return nil, err
	}
	if explanation.Truth == "" {
		return nil, c.broken(ctx, "an unreadable reply from", errNoTruth)
	}
	return &explanation, nil
}

func (c *Client) question(query engine.Query) *object {
	request := new(object)
	request.term("query", query.Goal)
	request.bindings("bindings", query.Bindings)
	request.relations("assume", query.Assume)
	if query.Limit != ServerLimit {
		request.term("limit", query.Limit)
	}
	if query.Profile {
		request.field("profile")
		request.w.WriteString("true")
	}
	if c.QueryTimeout != 0 {
		request.term("timeout", c.QueryTimeout.String())
	}
	return request
}
