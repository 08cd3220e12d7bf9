package client

import (
	"context"
	"errors"
	"iter"
	"net/http"
	"time"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/reply"
)

// ServerLimit is the value of engine.Query.Limit that leaves the maximum number of answers to the
// server's setting query.limit. A Limit of 0 means no limit, as it does in the engine.
const ServerLimit = -1

// errNoTruth rejects a reply that is valid JSON but not a ddbd result.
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

// Query runs a query on the server's latest revision. When ctx is done, the server stops the query.
func (c *Client) Query(ctx context.Context, query engine.Query) (*Result, error) {
	body, err := c.queryBody(query).end()
	if err != nil {
		return nil, err
	}
	response, err := c.Do(ctx, http.MethodPost, "/v1/query", jsonType, body)
	if err != nil {
		return nil, err
	}
	defer response.Close()
	decoded, err := reply.Read(response)
	if err == nil && decoded.Truth == "" {
		err = errNoTruth
	}
	if err != nil {
		return nil, c.transportError(ctx, "an unreadable reply from", err)
	}
	return &Result{Summary: decoded.Summary, Elapsed: decoded.Elapsed, answers: decoded.Answers}, nil
}

// Explain runs a query as Query does, and returns the reasons for each answer, or for there being
// none.
func (c *Client) Explain(ctx context.Context, query engine.Query, options engine.ExplainOptions) (*engine.Explanation, error) {
	request := c.queryBody(query)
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
		return nil, c.transportError(ctx, "an unreadable reply from", errNoTruth)
	}
	return &explanation, nil
}

// Plan runs a query as engine.DB.Plan does, and returns the plans that it used. To get the plans of
// a query that takes too long, set QueryTimeout. If ctx ends instead, no reply arrives.
func (c *Client) Plan(ctx context.Context, query engine.Query) (*engine.Plan, error) {
	body, err := c.queryBody(query).end()
	if err != nil {
		return nil, err
	}
	response, err := c.Do(ctx, http.MethodPost, "/v1/plan", jsonType, body)
	if err != nil {
		return nil, err
	}
	defer drainAndClose(response)
	plan, err := reply.ReadPlan(response)
	if err != nil {
		return nil, c.transportError(ctx, "an unreadable reply from", err)
	}
	return plan, nil
}

func (c *Client) queryBody(query engine.Query) *jsonObject {
	request := new(jsonObject)
	request.term("query", query.Goal)
	request.bindings("bindings", query.Bindings)
	request.relations("assume", query.Assume)
	request.relations("assume_deleted", query.AssumeDeleted)
	if query.AsOf != nil {
		request.term("as_of", apitypes.FormatMoment(*query.AsOf))
	}
	if query.Limit != ServerLimit {
		request.term("limit", query.Limit)
	}
	if query.PageSize != 0 {
		request.term("page_size", query.PageSize)
	}
	if query.Cursor != "" {
		request.term("cursor", query.Cursor)
	}
	request.flag("profile", query.Profile)
	request.flag("datalog", query.Datalog)
	if !query.Now.IsZero() {
		request.term("now", query.Now.UTC().Format(time.RFC3339Nano))
	}
	if c.QueryTimeout != 0 {
		request.term("timeout", c.QueryTimeout.String())
	}
	return request
}
