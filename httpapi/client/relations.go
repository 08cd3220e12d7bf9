package client

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/loadoption"
)

// Write applies a transaction atomically. If the server refuses it, nothing changes.
func (c *Client) Write(ctx context.Context, tx engine.Transaction) (result engine.WriteResult, err error) {
	var request jsonObject
	request.relations("insert", tx.Insert)
	request.relations("delete", tx.Delete)
	if tx.IfRevision != nil {
		request.term("if_revision", *tx.IfRevision)
	}
	body, err := request.end()
	if err == nil {
		err = c.call(ctx, http.MethodPost, "/v1/facts", jsonType, body, &result)
	}
	return result, err
}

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
func (c *Client) Load(ctx context.Context, relation string, data io.Reader, options engine.LoadOptions) (engine.LoadResult, error) {
	query := loadoption.Options(options).Query()
	var result engine.LoadResult
	err := c.call(ctx, http.MethodPost, "/v1/relations/"+pathSegment(relation)+"?"+query, "", callerReader{data}, &result)
	return result, err
}

// Export writes the facts of a relation to w as "csv", "tsv", "jsonl" or "prolog".
// If it returns an error, the data written to w is incomplete.
func (c *Client) Export(ctx context.Context, w io.Writer, relation string, arity int, format string) error {
	return c.download(ctx, fmt.Sprintf("/v1/relations/%s/%d?format=%s", pathSegment(relation), arity, url.QueryEscape(format)), w)
}
