package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"sync"
	"time"
)

const (
	servingConnections = 8
	servingRequests    = 100_000
	servingDuration    = 5 * time.Second
	writerPause        = 10 * time.Millisecond
	// servingTarget is the rate that random permission checks should reach, as a share of the
	// rate of /healthz.
	servingTarget = "20%"
	// batchSize is the number of checks in a batch, and batchTarget how many times as many checks
	// a second batches should answer as single requests do.
	batchSize   = 1000
	batchTarget = "10×"
)

// reportServing measures request rates and latencies on the workload "access", whose queries check
// whether a user may read a document.
func (r *runner) reportServing(ctx context.Context) error {
	_, dir, err := r.prepare(ctx, accessWorkload, r.scale)
	if err != nil {
		return err
	}
	gen := newGenerator(r.scale)
	readers := traffic{connections: servingConnections, requests: gen.capped(servingRequests), duration: servingDuration}
	warmUp := randomChecks(gen, readers.requests)
	checks := randomChecks(gen, readers.requests)
	health := func(ctx context.Context, api *client, _ int) error { return api.get(ctx, "/healthz") }
	repeated := func(ctx context.Context, api *client, _ int) error { return checks(ctx, api, 0) }

	printHeader(r.out, fmt.Sprintf("Serving over %d connections", servingConnections),
		"Requests", "Per second", "p50", "p99", "Of `/healthz`", "Target")
	var healthRate, checkRate float64
	for _, phase := range []servingPhase{
		{title: "`/healthz`", target: absent, warmUp: health, read: health},
		{title: "One check, repeated", target: absent, warmUp: repeated, read: repeated},
		{title: "Random checks", target: servingTarget, warmUp: warmUp, read: checks},
		{title: "Random checks beside a writer", target: absent, warmUp: warmUp, read: checks, write: memberInserter(gen)},
	} {
		reads, writes, err := r.runPhase(ctx, dir, readers, phase)
		if err != nil {
			return fmt.Errorf("%s: %w", phase.title, err)
		}
		if healthRate == 0 {
			healthRate = reads.rate()
		}
		if phase.target == servingTarget {
			checkRate = reads.rate()
		}
		r.printTraffic(phase.title, reads, fmt.Sprintf("%.0f%%", 100*reads.rate()/healthRate), phase.target)
		if phase.write != nil {
			r.printTraffic("That writer's inserts", writes, absent, absent)
		}
	}
	return r.reportBatches(ctx, dir, gen, checkRate)
}

// reportBatches measures /v1/check, against the rate of random checks in single requests. It sends
// as many random checks as those may, so that it finds no more of its tables in the cache.
func (r *runner) reportBatches(ctx context.Context, dir string, gen *generator, singleRate float64) error {
	size := gen.capped(batchSize)
	readers := traffic{connections: servingConnections, requests: servingRequests / batchSize, duration: servingDuration}
	warmUp := randomBatches(gen, readers.requests, size)
	batches := randomBatches(gen, readers.requests, size)
	health := func(ctx context.Context, api *client, _ int) error { return api.get(ctx, "/healthz") }
	repeated := func(ctx context.Context, api *client, serial int) error {
		return batches(ctx, api, serial%servingConnections)
	}

	printHeader(r.out, fmt.Sprintf("Batches of %d checks", size), "Batches", "Checks per second", "p50", "p99", "Of single checks", "Target")
	for _, phase := range []servingPhase{
		{title: "Random, on a new server", warmUp: health, read: batches},
		{title: "Random, after a warm-up", warmUp: warmUp, read: batches},
		{title: "Repeated", warmUp: repeated, read: repeated},
	} {
		reads, _, err := r.runPhase(ctx, dir, readers, phase)
		if err != nil {
			return fmt.Errorf("%s: %w", phase.title, err)
		}
		rate := reads.rate() * float64(size)
		printRow(r.out, phase.title, int(rate), percentile(reads.latencies, 50), percentile(reads.latencies, 99),
			fmt.Sprintf("%.1f×", rate/singleRate), batchTarget)
	}
	return nil
}

// A servingPhase is one kind of traffic to measure. write is nil if no writer runs beside the readers.
type servingPhase struct {
	title, target       string
	warmUp, read, write sender
}

// runPhase uses a new server on a copy of the database, so that no phase inherits tables or writes.
func (r *runner) runPhase(ctx context.Context, dir string, readers traffic, phase servingPhase) (reads, writes trafficResult, err error) {
	data, err := os.MkdirTemp("", "ddbd-bench-serving-")
	if err != nil {
		return reads, writes, err
	}
	defer os.RemoveAll(data)
	if err := os.CopyFS(data, os.DirFS(dir)); err != nil {
		return reads, writes, err
	}
	srv, err := r.startServer(ctx, data)
	if err != nil {
		return reads, writes, err
	}
	defer srv.stop()

	warmUpTraffic := traffic{connections: readers.connections, requests: readers.requests/5 + 1, duration: readers.duration / 5}
	if _, err := warmUpTraffic.run(ctx, srv.client, phase.warmUp, nil); err != nil {
		return reads, writes, err
	}
	var writing sync.WaitGroup
	var writeErr error
	readersDone := make(chan struct{})
	if phase.write != nil {
		writer := traffic{connections: 1, requests: servingRequests, duration: readers.duration, pause: writerPause}
		writing.Go(func() { writes, writeErr = writer.run(ctx, srv.client, phase.write, readersDone) })
	}
	reads, err = readers.run(ctx, srv.client, phase.read, nil)
	close(readersDone)
	writing.Wait()
	return reads, writes, errors.Join(err, writeErr)
}

// randomChecks returns a function that sends one permission check per call. It draws count pairs of
// a user and a document in advance, so that every run sends the same queries.
func randomChecks(gen *generator, count int) sender {
	pairs := randomPairs(gen, count)
	return func(ctx context.Context, api *client, serial int) error {
		bindings := map[string]int{"U": pairs[serial].U, "D": pairs[serial].D}
		_, err := api.post(ctx, "/v1/query", queryRequest{Query: "may_read(U, D)", Bindings: bindings})
		return err
	}
}

// randomBatches is like randomChecks, but each call sends a batch of size checks.
func randomBatches(gen *generator, count, size int) sender {
	pairs := randomPairs(gen, count*size)
	return func(ctx context.Context, api *client, serial int) error {
		_, err := api.post(ctx, "/v1/check", map[string]any{"query": "may_read(U, D)", "batch": pairs[serial*size:][:size]})
		return err
	}
}

// An accessPair is a user and a document, under the names of their variables.
type accessPair struct{ U, D int }

func randomPairs(gen *generator, count int) []accessPair {
	pairs := make([]accessPair, count)
	for i := range pairs {
		pairs[i].U = gen.intN(gen.scaled(accessUsers))
		pairs[i].D = gen.scaled(accessFolders) + gen.intN(gen.scaled(accessDocuments))
	}
	return pairs
}

// memberInserter returns a function that adds a new user to a group. Each insert therefore changes
// a relation that the permission checks read.
func memberInserter(gen *generator) sender {
	users := gen.scaled(accessUsers)
	groups := gen.scaled(accessGroups)
	return func(ctx context.Context, api *client, serial int) error {
		insert := map[string][][]int{"joined": {{users + serial, serial % groups}}}
		_, err := api.post(ctx, "/v1/facts", map[string]any{"insert": insert})
		return err
	}
}

func (r *runner) printTraffic(title string, result trafficResult, share, target string) {
	printRow(r.out, title, int(result.rate()), percentile(result.latencies, 50), percentile(result.latencies, 99), share, target)
}
