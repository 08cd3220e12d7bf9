package client

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
)

// Check asks whether a goal holds for each entry of a batch, as engine.DB.Check does. The query's
// Limit must be 0 or ServerLimit.
func (c *Client) Check(ctx context.Context, query engine.Query, batch []map[string]any) (*engine.Checks, error) {
	if query.Limit == 0 {
		query.Limit = ServerLimit // which is not sent
	}
	bindings := query.Bindings
	query.Bindings = nil
	request := c.queryBody(query)
	if request.err != nil {
		return nil, request.err
	}
	request.bindings("bindings", bindings)
	wanted := 1
	if batch != nil {
		wanted = len(batch)
		request.field("batch")
		_ = writeList(request, batch, func(i int, entry map[string]any) error { // errors are recorded
			writeObject(request, func() string { return fmt.Sprintf("entry %d of the batch", i+1) }, entry, request.value)
			return nil
		})
	}
	body, err := request.end()
	if err != nil {
		return nil, fault.New(fault.BadRequest, "%w", err)
	}
	var checks engine.Checks
	if err := c.call(ctx, http.MethodPost, "/v1/check", jsonType, body, &checks); err != nil {
		return nil, err
	}
	if len(checks.Results) != wanted {
		return nil, c.transportError(ctx, "an unreadable reply from", errors.New("it has not one result for each check"))
	}
	return &checks, nil
}
