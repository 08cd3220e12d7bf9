package httpapi

import (
	"context"
	"net/http"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/jsonterm"
)

var checkFields = []string{"query", "batch", "bindings", "timeout", "assume", "assume_deleted", "datalog", "now", "as_of"}

func (s *Server) check(w http.ResponseWriter, r *http.Request) error {
	request := queryRequest{timeout: s.settings.Query.Timeout}
	var batch []map[string]any
	err := request.read(w, checkFields, func(d *jsonterm.Decoder, key string) (err error) {
		switch key {
		case "batch":
			batch, err = d.CheckBatch()
		case "bindings":
			request.query.Bindings, err = d.CheckBindings()
		default:
			err = request.decodeField(d, key)
		}
		return err
	})
	if err != nil {
		return err
	}
	query := s.queries.begin(w, r, request.query.Goal)
	defer s.queries.end(query)
	var checks *engine.Checks
	err = s.evaluate(query, request.timeout, func(ctx context.Context) (err error) {
		checks, err = s.db.Check(ctx, request.query, batch)
		return err
	})
	if err != nil {
		return err
	}
	var counts answerCounts
	for _, result := range checks.Results {
		if result.Truth != engine.False {
			counts.add(engine.Answer{Truth: result.Truth})
		}
	}
	s.metrics.recordAnswers(counts)
	return writeJSON(w, http.StatusOK, checks)
}
