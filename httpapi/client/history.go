package client

import (
	"context"
	"iter"
	"net/http"
	"net/url"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/reply"
)

// History returns the extent of the server's history.
func (c *Client) History(ctx context.Context) (history engine.History, err error) {
	err = c.call(ctx, http.MethodGet, "/v1/history", "", nil, &history)
	return history, err
}

// Changes yields the revisions after a moment, in order, until it has caught up. An error ends the
// sequence. Its code is "gone" if the history does not reach back so far. The revisions are fetched
// a page at a time, so the loop may be slow.
func (c *Client) Changes(ctx context.Context, since engine.Moment) iter.Seq2[engine.Change, error] {
	return func(yield func(engine.Change, error) bool) {
		for after := since; ; {
			changes, more, err := c.changesAfter(ctx, after)
			if err != nil {
				yield(engine.Change{}, err)
				return
			}
			for _, change := range changes {
				if !yield(change, nil) {
					return
				}
				after = engine.Moment{Revision: change.Revision}
			}
			if !more || len(changes) == 0 {
				return
			}
		}
	}
}

func (c *Client) changesAfter(ctx context.Context, after engine.Moment) (changes []engine.Change, more bool, err error) {
	response, err := c.Do(ctx, http.MethodGet, "/v1/changes?since="+url.QueryEscape(apitypes.FormatMoment(after)), "", nil)
	if err != nil {
		return nil, false, err
	}
	defer response.Close()
	changes, more, err = reply.ReadChanges(response)
	if err != nil {
		return nil, false, c.transportError(ctx, "an unreadable reply from", err)
	}
	return changes, more, nil
}

// Forget removes from the history the revisions before a moment, and returns the oldest that is left.
func (c *Client) Forget(ctx context.Context, before engine.Moment) (oldest uint64, err error) {
	var left engine.History
	err = c.call(ctx, http.MethodDelete, "/v1/history?before="+url.QueryEscape(apitypes.FormatMoment(before)), "", nil, &left)
	return left.Oldest.Revision, err
}
