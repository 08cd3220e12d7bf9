package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"time"
)

// maxGrowthDuringLongQuery is enough bytes for the pages that the query's snapshot keeps in use,
// but too few for a leak of one page per commit.
const maxGrowthDuringLongQuery = 1 << 20

// reportLongQuery prints how much small writes grow the database file while a long query runs. It
// must come first in a soak run, because free pages left by other work would hide the growth.
func (r *runner) reportLongQuery(ctx context.Context, state *soak) error {
	const commits = 2000
	growth, err := state.writeDuringLongQuery(ctx, commits)
	if err != nil {
		return err
	}
	printHeader(r.out, "Small writes beside one long query", "Commits", "Growth of the file")
	printRow(r.out, commits, fmt.Sprintf("%.0f KiB", growth/(1<<10)))
	return nil
}

// writeDuringLongQuery inserts and deletes one fact while a query holds its snapshot
// open. It returns the growth of the database in bytes, and an error if that is too much.
func (s *soak) writeDuringLongQuery(ctx context.Context, commits int) (growth float64, _ error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	ended := make(chan error, 1)
	go func() {
		_, err := s.request(ctx, "POST /v1/query", "", object{"query": "between(1, inf, X), X < 0"})
		ended <- err
	}()
	before, err := s.metrics(ctx)
	for err == nil && before["ddbd_queries_in_flight"] == 0 && len(ended) == 0 {
		time.Sleep(time.Millisecond)
		before, err = s.metrics(ctx)
	}
	for i := 0; i < commits && err == nil; i++ {
		operation := []string{"insert", "delete"}[i%2]
		_, err = s.request(ctx, "POST /v1/facts", "", object{operation: object{"flag": [][]int{{1}}}}, http.StatusOK)
	}
	if err != nil {
		return 0, err
	}
	after, err := s.metrics(ctx)
	if err != nil {
		return 0, err
	}
	growth = after["ddbd_storage_bytes"] - before["ddbd_storage_bytes"]
	if growth > maxGrowthDuringLongQuery {
		return growth, fmt.Errorf("%d commits beside a long query grew the database by %.0f bytes", commits, growth)
	}
	if len(ended) > 0 {
		return growth, errors.Join(errors.New("the long query ended before the writes did"), <-ended)
	}
	return growth, nil
}
