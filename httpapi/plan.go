package httpapi

import (
	"bytes"
	"context"
	"net/http"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/reply"
)

func (s *Server) plan(w http.ResponseWriter, r *http.Request) error {
	request, err := s.readQueryRequest(w, pagedFields)
	if err != nil {
		return err
	}
	query := s.queries.begin(w, r, request.query.Goal)
	defer s.queries.end(query)
	var plan *engine.Plan
	err = s.evaluate(query, request.timeout, func(ctx context.Context) (err error) {
		plan, err = s.db.Plan(ctx, request.query)
		if err == nil && plan.Stopped != nil {
			// The metrics and the slow-query log count a stopped run as they do a failed query.
			return plan.Stopped
		}
		return err
	})
	if plan == nil {
		return err
	}
	if err != nil {
		plan.Stopped = fault.From(err)
	}
	var text bytes.Buffer
	if err := reply.WritePlanJSON(&text, plan); err != nil {
		return err
	}
	return writeText(w, "application/json", text.String())
}
