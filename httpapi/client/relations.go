package client

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/engine"
)

// Load streams data into a relation, as engine.DB.Load does. The data may be gzipped.
func (c *Client) Load(ctx context.Context, relation string, data io.Reader, options engine.LoadOptions) (engine.LoadResult, error) {
	given := url.Values{}
	for name, value := range map[string]string{
		"format": options.Format, "mode": options.Mode, "types": strings.Join(options.Types, ","), "delimiter": options.Delimiter,
		"on_error": options.OnError, "encoding": options.Encoding, "decimal": options.Decimal,
	} {
		if value != "" {
			given.Set(name, value)
		}
	}
	if options.Header != nil {
		given.Set("header", strconv.FormatBool(*options.Header))
	}
	var result engine.LoadResult
	err := c.call(ctx, http.MethodPost, "/v1/relations/"+segment(relation)+"?"+given.Encode(), "", callersReader{data}, &result)
	return result, err
}

// Export writes the facts of a relation to w as "csv", "tsv", "jsonl" or "prolog".
// After an error, what w got is incomplete.
func (c *Client) Export(ctx context.Context, w io.Writer, relation string, arity int, format string) error {
	return c.download(ctx, fmt.Sprintf("/v1/relations/%s/%d?format=%s", segment(relation), arity, url.QueryEscape(format)), w)
}
