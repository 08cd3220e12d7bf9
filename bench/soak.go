package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"strings"
	"sync"
	"time"
)

// soakRounds is the number of rounds of traffic. The idle server is measured after each round.
const soakRounds = 20

// soakSettings set small limits, so that runaway queries reach them and the caches fill early.
var soakSettings = []string{
	"DDBD_QUERY_TIMEOUT=30s", "DDBD_QUERY_MEMORY=32MiB", "DDBD_QUERY_CONCURRENCY=16",
	"DDBD_CACHE_TABLES=1MiB", "DDBD_CACHE_INDEXES=4MiB", "DDBD_HTTP_PPROF=true", "DDBD_LOG_LEVEL=error",
	// The file can level off only once the history has.
	"DDBD_HISTORY_SIZE=4MiB",
	// idleMetrics requests a heap profile only to force a garbage collection. Sampling is off,
	// because writing out a growing profile would itself leave more garbage each time.
	"GODEBUG=memprofilerate=0",
}

// reportSoak runs the soak test, which sends mixed traffic to one server for as long as the flag
// -duration says. It fails on a wrong reply, or if the memory, the goroutines or the file keep
// growing.
func (r *runner) reportSoak(ctx context.Context) error {
	const overtime = 3 * time.Minute
	ctx, cancel := context.WithTimeout(ctx, r.duration+overtime)
	defer cancel()
	data, err := os.MkdirTemp(r.data, "soak-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(data)
	server, err := r.startServer(ctx, data, soakSettings...)
	if err != nil {
		return err
	}
	state := &soak{client: server.client, history: newHistory()}
	var sizes fileSizes
	err = r.reportLongQuery(ctx, state)
	if err == nil {
		err = r.soakServer(ctx, state, server.pid)
	}
	if err == nil {
		sizes, err = state.churnAtoms(ctx, r.churnedAtoms())
	}
	server.stop()
	if err != nil {
		log := server.log.Bytes()
		return fmt.Errorf("%w\nThe server's log ends with:\n%s", err, log[max(0, len(log)-4000):])
	}
	return r.reportChurn(ctx, data, sizes)
}

func (s *soak) putRules(ctx context.Context) error {
	program, err := ruleFiles.ReadFile("rules/soak.pl")
	if err != nil {
		return err
	}
	reply, err := s.request(ctx, "PUT /v1/programs/soak", "", program, http.StatusOK)
	s.rulesRevision = reply.Revision
	return err
}

// soakServer runs the rounds, prints the request counts and the idle metrics, and checks for leaks.
func (r *runner) soakServer(ctx context.Context, state *soak, pid int) error {
	if err := state.putRules(ctx); err != nil {
		return err
	}
	var samples []metrics
	counts := make([]int, len(soakClients))
	for round := range uint64(soakRounds) {
		if err := state.round(ctx, round, r.duration/soakRounds, counts); err != nil {
			return err
		}
		sample, err := state.idleMetrics(ctx)
		if err != nil {
			return err
		}
		samples = append(samples, sample)
	}
	printHeader(r.out, fmt.Sprintf("Soak of %s, with a peak memory of %s", r.duration, peakMemory(pid)), "Requests", "Checked")
	for i, c := range soakClients {
		printRow(r.out, c.name, counts[i])
	}
	printHeader(r.out, "At rest, by quarter of the run", "Median of", "First", "Second", "Third", "Fourth")
	var errs []error
	for _, leak := range leakChecks {
		cells := []any{leak.name}
		for _, median := range leak.quarterMedians(samples) {
			cells = append(cells, fmt.Sprintf("%.3g", median))
		}
		printRow(r.out, cells...)
		errs = append(errs, leak.verify(samples))
	}
	// Check the server's own counters too, because a client that has disconnected never sees an error.
	for series, count := range samples[len(samples)-1] {
		countsFailures := series == "ddbd_panics_total" || strings.Contains(series, `code="500"`)
		if countsFailures && count > 0 {
			errs = append(errs, fmt.Errorf("%s is %g", series, count))
		}
	}
	return errors.Join(errs...)
}

// round runs all the clients concurrently for length, each at least once, and adds the number of
// each client's requests to counts. The first error ends the round.
func (s *soak) round(ctx context.Context, seed uint64, length time.Duration, counts []int) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	end := time.Now().Add(length)
	var clients sync.WaitGroup
	for i, c := range soakClients {
		clients.Go(func() {
			random := rand.New(rand.NewPCG(seed, uint64(i)))
			for more := true; more; more = time.Now().Before(end) {
				if err := c.send(s, ctx, random); err != nil {
					stop(err)
					return
				}
				counts[i]++
				time.Sleep(min(c.pause, time.Until(end)))
			}
		})
	}
	clients.Wait()
	return context.Cause(ctx)
}
