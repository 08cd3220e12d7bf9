package httpapi

import (
	"math"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/isotime"
	"github.com/ddbd/ddbd/internal/jsonterm"
)

// queryRequest is the decoded body of a request to /v1/query, /v1/explain or /v1/plan.
type queryRequest struct {
	query          engine.Query
	timeout        time.Duration
	explainOptions engine.ExplainOptions
	hasLimit       bool
}

var (
	queryFields   = []string{"query", "bindings", "limit", "timeout", "assume", "profile", "datalog", "now", "as_of", "assume_deleted"}
	pagedFields   = append(slices.Clone(queryFields), "page_size", "cursor")
	explainFields = append(slices.Clone(queryFields), "max_depth", "max_nodes")
)

// readQueryRequest reads a body that may have the given fields. The limit and the timeout default
// to the server's settings, and the request can only shorten the timeout. Pages have no default
// limit, since their size bounds each reply.
func (s *Server) readQueryRequest(w http.ResponseWriter, fields []string) (queryRequest, error) {
	q := queryRequest{query: engine.Query{Limit: s.settings.Query.Limit}, timeout: s.settings.Query.Timeout}
	err := q.read(w, fields, q.decodeField)
	if q.isPaged() && !q.hasLimit {
		q.query.Limit = 0
	}
	return q, err
}

func (q *queryRequest) isPaged() bool { return q.query.PageSize != 0 || q.query.Cursor != "" }

// read passes each field of the body to decode, which must fill in q.
func (q *queryRequest) read(w http.ResponseWriter, fields []string, decode func(*jsonterm.Decoder, string) error) error {
	data, err := readBody(w)
	if err != nil {
		return err
	}
	err = decodeFields(data, fields, decode)
	if err == nil && strings.TrimSpace(q.query.Goal) == "" {
		err = fault.New(fault.BadRequest, `the field "query" is required, as in {"query": "member(X, [1, 2])"}`)
	}
	return err
}

func (q *queryRequest) decodeField(d *jsonterm.Decoder, key string) (err error) {
	switch key {
	case "query":
		q.query.Goal, err = d.Text()
	case "bindings":
		q.query.Bindings, err = decodeBindings(d)
	case "limit":
		q.query.Limit, err = decodeCount(d)
		q.hasLimit = true
	case "page_size":
		q.query.PageSize, err = decodeCount(d)
		if err != nil || q.query.PageSize == 0 {
			err = d.Errorf(`"page_size" must be a whole number, 1 or more`)
		}
	case "cursor":
		q.query.Cursor, err = d.Text()
	case "timeout":
		var requested time.Duration
		requested, err = decodeTimeout(d)
		q.timeout = min(q.timeout, requested)
	case "assume":
		q.query.Assume, err = decodeRelations(d)
	case "assume_deleted":
		q.query.AssumeDeleted, err = decodeRelations(d)
	case "as_of":
		q.query.AsOf, err = decodeAsOf(d)
	case "profile":
		q.query.Profile, err = decodeBool(d, key)
	case "datalog":
		q.query.Datalog, err = decodeBool(d, key)
	case "now":
		q.query.Now, err = decodeNow(d)
	case "max_depth":
		q.explainOptions.MaxDepth, err = decodeCount(d)
	case "max_nodes":
		q.explainOptions.MaxNodes, err = decodeCount(d)
	}
	return err
}

func decodeBindings(d *jsonterm.Decoder) (map[string]any, error) {
	bindings := map[string]any{}
	err := d.Object(func(name string) (err error) {
		bindings[name], err = d.Term()
		return err
	})
	return bindings, err
}

func decodeAsOf(d *jsonterm.Decoder) (*engine.Moment, error) {
	if revision, err := d.Count(); err == nil {
		return &engine.Moment{Revision: revision}, nil
	}
	text, err := d.Text()
	if err != nil {
		return nil, d.Errorf(`"as_of" must be a revision or a time, such as 12 or "2024-01-31T09:05:00Z"`)
	}
	moment, err := apitypes.ParseMoment(text)
	if err != nil {
		return nil, d.Errorf(`"as_of" %v`, err)
	}
	return &moment, nil
}

func decodeCount(d *jsonterm.Decoder) (int, error) {
	n, err := d.Count()
	return int(min(n, math.MaxInt)), err
}

func decodeBool(d *jsonterm.Decoder, key string) (bool, error) {
	if value, err := d.Term(); err == nil {
		switch value {
		case "true":
			return true, nil
		case "false":
			return false, nil
		}
	}
	return false, d.Errorf("%q must be true or false", key)
}

func decodeNow(d *jsonterm.Decoder) (time.Time, error) {
	text, err := d.Text()
	if err != nil {
		return time.Time{}, d.Errorf(`"now" must be a string, such as "2024-01-31T09:05:00Z"`)
	}
	now, err := isotime.ParseNow(text)
	if err != nil {
		return now, d.Errorf(`"now" %v`, err)
	}
	return now, nil
}

func decodeTimeout(d *jsonterm.Decoder) (time.Duration, error) {
	if text, err := d.Text(); err == nil {
		if timeout, err := time.ParseDuration(text); err == nil && timeout > 0 {
			return timeout, nil
		}
	}
	return 0, d.Errorf(`"timeout" must be a duration above zero, such as "500ms" or "2s"`)
}
