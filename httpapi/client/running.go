package client

import (
	"context"
	"net/http"
	"time"
)

// RunningQuery is a query or an explanation that the server has taken and not yet answered.
type RunningQuery struct {
	ID string `json:"id"`
	// Goal is cut short if it is long.
	Goal string `json:"query"`
	// State is "queued" or "running".
	State   string    `json:"state"`
	Started time.Time `json:"started"`
	// Client is the address that asked.
	Client string `json:"client"`
}

// Queries lists those that are running or waiting to, oldest first.
func (c *Client) Queries(ctx context.Context) ([]RunningQuery, error) {
	var listed struct{ Queries []RunningQuery }
	err := c.call(ctx, http.MethodGet, "/v1/queries", "", nil, &listed)
	return listed.Queries, err
}

// CancelQuery ends a query with the error "cancelled". One that has ended already is "not_found".
func (c *Client) CancelQuery(ctx context.Context, id string) error {
	return c.call(ctx, http.MethodDelete, "/v1/queries/"+segment(id), "", nil, new(RunningQuery))
}
