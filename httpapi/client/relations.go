package client

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/loadoption"
)

// InsertFacts inserts ground facts written in Prolog syntax, all or none.
func (c *Client) InsertFacts(ctx context.Context, source string) (result engine.WriteResult, err error) {
	err = c.call(ctx, http.MethodPost, "/v1/facts", prologType, strings.NewReader(source), &result)
	return result, err
}

// DropRelation removes a relation and its facts.
func (c *Client) DropRelation(ctx context.Context, name string, arity int) (result engine.WriteResult, err error) {
	err = c.call(ctx, http.MethodDelete, fmt.Sprintf("/v1/relations/%s/%d", pathSegment(name), arity), "", nil, &result)
	return result, err
}

// Load streams data into a relation, as engine.DB.Load does. The data may be gzipped.
func (c *Client) Load(ctx context.Context, relation string, data io.Reader, options engine.LoadOptions) (result engine.LoadResult, err error) {
	query := loadoption.Options(options).Query()
	result.Repeated, err = c.write(ctx, http.MethodPost, "/v1/relations/"+pathSegment(relation)+"?"+query, "", callerReader{data}, &result)
	return result, err
}

// Export writes the facts of a relation to w as "csv", "tsv", "jsonl" or "prolog".
// If it returns an error, the data written to w is incomplete.
func (c *Client) Export(ctx context.Context, w io.Writer, relation string, arity int, format string) error {
	return c.ExportAsOf(ctx, w, relation, arity, format, nil)
}

// ExportAsOf is Export for the facts of a past moment or, if asOf is nil, the latest.
func (c *Client) ExportAsOf(ctx context.Context, w io.Writer, relation string, arity int, format string, asOf *engine.Moment) error {
	options := url.Values{"format": {format}}
	if asOf != nil {
		options.Set("as_of", apitypes.FormatMoment(*asOf))
	}
	return c.download(ctx, fmt.Sprintf("/v1/relations/%s/%d?%s", pathSegment(relation), arity, options.Encode()), w)
}
