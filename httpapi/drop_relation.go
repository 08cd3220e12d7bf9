package httpapi

import (
	"context"
	"net/http"
	"strconv"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
)

func arityInPath(r *http.Request) (int, error) {
	arity, err := strconv.Atoi(r.PathValue("arity"))
	if err != nil || arity < 0 {
		return 0, fault.New(fault.BadRequest, "the arity must be a whole number, not %.40q", r.PathValue("arity"))
	}
	return arity, nil
}

func (s *Server) dropRelation(ctx context.Context, w http.ResponseWriter, r *http.Request) error {
	arity, err := arityInPath(r)
	if err != nil {
		return err
	}
	return s.commit(ctx, w, engine.Transaction{Drop: []string{r.PathValue("name") + "/" + strconv.Itoa(arity)}})
}
