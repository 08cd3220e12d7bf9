package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"time"
)

// reportDuringLoad times small requests for as long as a load runs.
func (r *runner) reportDuringLoad(ctx context.Context, load loadCase, dir, file string) error {
	srv, err := r.startServer(ctx, filepath.Join(dir, "data"))
	if err != nil {
		return err
	}
	defer srv.stop()
	// The file has no negative keys, so the query's answer is the same at every revision.
	if err := inserter("edge", -1)(ctx, srv.client, 0); err != nil {
		return err
	}
	query := func(ctx context.Context, api *client, _ int) error {
		n, _, err := api.count(ctx, countQuery("edge(-1,_)", "true"))
		if err == nil && n != 1 {
			err = fmt.Errorf("a query during the load has %d answers instead of 1", n)
		}
		return err
	}
	titles := []string{"Query of that relation", "Insert into another relation", "Insert into that relation"}
	senders := []sender{query, inserter("other", -2), inserter("edge", -2)}

	continuous := traffic{connections: 1, requests: math.MaxInt, duration: time.Hour, pause: 10 * time.Millisecond}
	results := make([]trafficResult, len(senders))
	errs := make([]error, len(senders))
	loaded := make(chan struct{})
	var running sync.WaitGroup
	for i, send := range senders {
		running.Go(func() { results[i], errs[i] = continuous.run(ctx, srv.client, send, loaded) })
	}
	start := time.Now()
	_, err = srv.loadFile(ctx, load, file)
	elapsed := time.Since(start)
	close(loaded)
	running.Wait()
	if err := errors.Join(err, errors.Join(errs...)); err != nil {
		return err
	}
	printHeader(r.out, "During a load of "+strings.ToLower(load.title)+" that took "+formatDuration(elapsed), "Request", "Count", "Median", "99th percentile", "Longest")
	for i, result := range results {
		sorted := slices.Sorted(slices.Values(result.latencies))
		printRow(r.out, titles[i], len(sorted), median(sorted), sorted[len(sorted)*99/100], sorted[len(sorted)-1])
	}
	return nil
}

// inserter returns a function that inserts the fact relation(key, serial), where serial is the
// number of the request.
func inserter(relation string, key int) sender {
	return func(ctx context.Context, api *client, serial int) error {
		_, err := api.post(ctx, "/v1/facts", map[string]any{"insert": map[string][][]int{relation: {{key, serial}}}})
		return err
	}
}
