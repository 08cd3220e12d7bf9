package client

import (
	"context"
	"net/http"
	"time"
)

// RunningQuery is a query or an explanation that the server has accepted and not yet finished answering.
type RunningQuery struct {
	ID string `json:"id"`
	// Goal is cut short if it is long.
	Goal string `json:"query"`
	// State is "queued" or "running".
	State   string    `json:"state"`
	Started time.Time `json:"started"`
	// Client is the network address that the request came from.
	Client string `json:"client"`
}

// Queries lists the running and queued queries, oldest first.
func (c *Client) Queries(ctx context.Context) ([]RunningQuery, error) {
	var listed struct{ Queries []RunningQuery }
	err := c.call(ctx, http.MethodGet, "/v1/queries", "", nil, &listed)
	return listed.Queries, err
}

// CancelQuery makes a query fail with the error "cancelled". If the query has already ended,
// CancelQuery returns the error "not_found".
func (c *Client) CancelQuery(ctx context.Context, id string) error {
	return c.call(ctx, http.MethodDelete, "/v1/queries/"+pathSegment(id), "", nil, new(RunningQuery))
}
