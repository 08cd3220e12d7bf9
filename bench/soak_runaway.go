package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"strings"
	"time"
)

// runaways are goals that never end, each with the predicate that its error message must name.
var runaways = []struct{ goal, culprit string }{
	{"spin", "spin/0"},
	{"deep(0)", "deep/1"},
	{"natural(N), N < 0", "natural/1"},
	{"doubled(a)", "doubled/1"},
	{"findall(N, between(1, inf, N), _)", "findall/3"},
	{"length(_, 1000000000000)", "length/2"},
	{"shared(60, _T), write(_T)", "write/1"},
	{"length(_L, 14), _L ins 1..13, all_different(_L), label(_L)", "label/1"},
}

// sendRunawayQuery checks that a runaway goal is stopped by a limit, and that the error names both
// the setting and the predicate.
func (s *soak) sendRunawayQuery(ctx context.Context, random *rand.Rand) error {
	runaway := runaways[random.IntN(len(runaways))]
	reply, err := s.request(ctx, "POST /v1/query", "", object{"query": runaway.goal, "timeout": "500ms"}, http.StatusUnprocessableEntity)
	if err != nil {
		return err
	}
	setting := map[string]string{"timeout": "query.timeout", "resource_error": "query.memory"}[reply.Error.Code]
	// On a busy machine the time can run out before the query has begun, and then the error
	// names no predicate.
	begun := reply.Error.Code != "timeout" || strings.Contains(reply.Error.Message, ";")
	namesSetting := setting != "" && strings.Contains(reply.Error.Message, setting)
	namesCulprit := strings.Contains(reply.Error.Message, runaway.culprit)
	if !namesSetting || begun && !namesCulprit {
		return fmt.Errorf("%s ended with %v", runaway.goal, reply.Error)
	}
	return nil
}

// disconnect starts a query that never ends, and closes the connection a few milliseconds later.
func (s *soak) disconnect(ctx context.Context, random *rand.Rand) error {
	shortCtx, cancel := context.WithTimeout(ctx, time.Duration(1+random.IntN(30))*time.Millisecond)
	defer cancel()
	_, err := s.request(shortCtx, "POST /v1/query", "", object{"query": "spin"})
	if errors.Is(err, context.DeadlineExceeded) && ctx.Err() == nil {
		return nil
	}
	return err
}

// cancel starts a query that never ends, and cancels it by its request id.
func (s *soak) cancel(ctx context.Context, _ *rand.Rand) error {
	id := s.newAtom()
	ended := make(chan error, 1)
	go func() {
		reply, err := s.request(ctx, "POST /v1/query", id, object{"query": "spin"}, http.StatusUnprocessableEntity)
		if err == nil && reply.Error.Code != "cancelled" {
			err = fmt.Errorf("a query that was cancelled ended with %v", reply.Error)
		}
		ended <- err
	}()
	for {
		select {
		case err := <-ended:
			return err
		case <-time.After(10 * time.Millisecond):
		}
		if _, err := s.request(ctx, "DELETE /v1/queries/"+id, "", []byte{}, http.StatusOK, http.StatusNotFound); err != nil {
			return err
		}
	}
}
