package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"os/exec"
	"strings"
	"sync"
	"time"
)

// soakRounds is how often the traffic pauses, so that the server is measured at rest.
const soakRounds = 20

// The limits are small, so that runaway queries meet them and the caches are full early.
var soakSettings = []string{
	"DDBD_QUERY_TIMEOUT=30s", "DDBD_QUERY_MEMORY=32MiB", "DDBD_QUERY_CONCURRENCY=16",
	"DDBD_CACHE_TABLES=1MiB", "DDBD_CACHE_INDEXES=4MiB", "DDBD_HTTP_PPROF=true", "DDBD_LOG_LEVEL=error",
	// Asking for a heap profile forces a collection. A profile that is not empty would leave ever more garbage after it.
	"GODEBUG=memprofilerate=0",
}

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
	s := &soak{client: server.client, history: newHistory()}
	var sizes [2]float64
	err = r.reportLongQuery(ctx, s)
	if err == nil {
		err = r.soakServer(ctx, s, server.pid)
	}
	if err == nil {
		sizes, err = s.churnAtoms(ctx, r.churnedAtoms())
	}
	if server.stop(); err != nil {
		return fmt.Errorf("%w\nThe server's log ends with:\n%s", err, server.log.Bytes()[max(0, server.log.Len()-4000):])
	}
	return r.reportChurn(ctx, data, sizes)
}

func (s *soak) putRules(ctx context.Context) error {
	program, err := ruleFiles.ReadFile("rules/soak.pl")
	if err == nil {
		_, err = s.exchange(ctx, "PUT /v1/programs/soak", "", program, http.StatusOK)
	}
	return err
}

func (r *runner) soakServer(ctx context.Context, s *soak, pid int) error {
	if err := s.putRules(ctx); err != nil {
		return err
	}
	var samples []metrics
	counts := make([]int, len(soakClients))
	for round := range uint64(soakRounds) {
		if err := s.round(ctx, round, r.duration/soakRounds, counts); err != nil {
			return err
		}
		sample, err := s.metricsAtRest(ctx)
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
	for _, l := range levels {
		cells := []any{l.name}
		for _, median := range l.quarters(samples) {
			cells = append(cells, fmt.Sprintf("%.3g", median))
		}
		printRow(r.out, cells...)
		errs = append(errs, l.check(samples))
	}
	// The client of a request that failed may have hung up already.
	for series, count := range samples[len(samples)-1] {
		if count > 0 && (series == "ddbd_panics_total" || strings.Contains(series, `code="500"`)) {
			errs = append(errs, fmt.Errorf("%s is %g", series, count))
		}
	}
	return errors.Join(errs...)
}

// round runs all clients side by side, each at least once, and adds to their counts. The first error ends it.
func (s *soak) round(ctx context.Context, seed uint64, length time.Duration, counts []int) error {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	end := time.Now().Add(length)
	var clients sync.WaitGroup
	for i, c := range soakClients {
		clients.Go(func() {
			random := rand.New(rand.NewPCG(seed, uint64(i)))
			for more := true; more; more = time.Now().Before(end) {
				if err := c.act(s, ctx, random); err != nil {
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

const churnBatch = 1000

func (r *runner) churnedAtoms() int { return churnBatch * max(1, int(200*r.scale)) }

// churnAtoms stores facts with new atoms and deletes them again, and returns the
// size of the file before and after. That is known to grow, so it is only reported.
func (s *soak) churnAtoms(ctx context.Context, atoms int) (sizes [2]float64, _ error) {
	before, err := s.metrics(ctx)
	for written := 0; err == nil && written < atoms; written += churnBatch {
		rows := make([][]string, churnBatch)
		for i := range rows {
			rows[i] = []string{s.newAtom()}
		}
		if _, err = s.exchange(ctx, "POST /v1/facts", "", object{"insert": object{"label": rows}}, http.StatusOK); err == nil {
			_, err = s.exchange(ctx, "POST /v1/facts", "", object{"delete": object{"label": rows}}, http.StatusOK)
		}
	}
	if err != nil {
		return sizes, err
	}
	after, err := s.metrics(ctx)
	return [2]float64{before["ddbd_storage_bytes"], after["ddbd_storage_bytes"]}, err
}

func (r *runner) reportChurn(ctx context.Context, data string, sizes [2]float64) error {
	if output, err := exec.CommandContext(ctx, r.binary, "compact", "--data", data).CombinedOutput(); err != nil {
		return fmt.Errorf("compact: %w: %s", err, output)
	}
	server, err := r.startServer(ctx, data)
	if err != nil {
		return err
	}
	defer server.stop()
	compacted, err := server.metrics(ctx)
	if err != nil {
		return err
	}
	size := func(bytes float64) string { return fmt.Sprintf("%.1f MiB", bytes/(1<<20)) }
	printHeader(r.out, "Facts with new atoms, stored and deleted again", "Atoms", "File before", "After", "After `ddbd compact`")
	printRow(r.out, r.churnedAtoms(), size(sizes[0]), size(sizes[1]), size(compacted["ddbd_storage_bytes"]))
	return nil
}
