package client

import (
	"context"
	"iter"

	"github.com/ddbd/ddbd/engine"
)

// DefaultPageSize is the size of the pages that Pages asks for if the query sets none.
const DefaultPageSize = 1000

// Pages yields the pages of a query's answers, from its Cursor or else from the first, and requests
// each when the loop reaches it. All are of one revision, and each answer comes once. An error ends
// the sequence; to go on later, send the query with the Cursor of the last page that arrived.
func (c *Client) Pages(ctx context.Context, query engine.Query) iter.Seq2[*Result, error] {
	if query.PageSize == 0 && query.Cursor == "" {
		query.PageSize = DefaultPageSize
	}
	return func(yield func(*Result, error) bool) {
		for next := query; ; {
			page, err := c.Query(ctx, next)
			if err != nil {
				yield(nil, err)
				return
			}
			next.Cursor = page.Cursor
			if !yield(page, nil) || next.Cursor == "" {
				return
			}
		}
	}
}
