package httpapi

import (
	"context"
	"net/http"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
)

const (
	idempotencyKeyHeader = "Idempotency-Key"
	// replayedHeader marks a reply that repeats the one to an earlier write with the same key.
	replayedHeader = "Idempotent-Replayed"
)

// writeHandler handles a request that writes. It must give ctx to the engine.
type writeHandler func(ctx context.Context, w http.ResponseWriter, r *http.Request) error

// writing gives a write its context, which carries the request's idempotency key, times the commit,
// and puts any goals and checks of constraints under the limits of queries.
func (s *Server) writing(handle writeHandler) handler {
	return func(w http.ResponseWriter, r *http.Request) error {
		ctx := meter.WithSupervisor(s.metrics.contextTimingCommits(r), func(ctx context.Context, goal string, run func(context.Context) error) error {
			query := s.queries.begin(w, r.WithContext(ctx), goal)
			defer s.queries.end(query)
			return s.evaluate(query, s.settings.Query.Timeout, run)
		})
		keys := r.Header.Values(idempotencyKeyHeader)
		if len(keys) == 0 {
			return handle(ctx, w, r)
		}
		if len(keys) > 1 || keys[0] == "" {
			return fault.New(fault.BadRequest, "the header %s needs exactly one value, such as a UUID", idempotencyKeyHeader)
		}
		return handle(engine.WithIdempotencyKey(ctx, keys[0]), w, r)
	}
}

// recordWrite counts a write in the metrics or, if it only repeated an earlier one, marks the reply.
func (s *Server) recordWrite(w http.ResponseWriter, result engine.WriteResult, repeated bool) {
	if repeated {
		w.Header().Set(replayedHeader, "true")
	} else {
		s.metrics.recordWrite(result)
	}
}

// writeCounts is the start of the reply to any write of facts.
type writeCounts struct {
	Revision uint64 `json:"revision"`
	Inserted int    `json:"inserted"`
	Deleted  int    `json:"deleted"`
}

func countsOf(result engine.WriteResult) writeCounts {
	return writeCounts{result.Revision, result.Inserted, result.Deleted}
}

// commit applies a transaction, and sends its result as the reply.
func (s *Server) commit(ctx context.Context, w http.ResponseWriter, tx engine.Transaction) error {
	result, err := s.db.Transact(ctx, tx)
	if err != nil {
		return err
	}
	if !tx.DryRun || result.Repeated {
		s.recordWrite(w, result.WriteResult, result.Repeated)
	}
	return writeJSON(w, http.StatusOK, struct {
		writeCounts
		Warnings []string `json:"warnings"`
	}{countsOf(result.WriteResult), orEmpty(result.Warnings)})
}
