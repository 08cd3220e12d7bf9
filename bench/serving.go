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
	// servingTarget is the share of the rate of /healthz that random checks should reach.
	servingTarget = "20%"
)

// reportServing measures request rates and latencies on the access workload.
func (r *runner) reportServing(ctx context.Context) error {
	_, dir, err := r.prepare(ctx, accessWorkload, r.scale)
	if err != nil {
		return err
	}
	g := newGenerator(r.scale)
	readers := traffic{connections: servingConnections, requests: g.capped(servingRequests), duration: servingDuration}
	warmUp, checks := randomChecks(g, readers.requests), randomChecks(g, readers.requests)
	health := func(ctx context.Context, c *client, _ int) error { return c.get(ctx, "/healthz") }
	repeated := func(ctx context.Context, c *client, _ int) error { return checks(ctx, c, 0) }

	printHeader(r.out, fmt.Sprintf("Serving over %d connections", servingConnections),
		"Requests", "Per second", "p50", "p99", "Of `/healthz`", "Target")
	var healthRate float64
	for _, p := range []servingPhase{
		{title: "`/healthz`", target: absent, warmUp: health, read: health},
		{title: "One check, repeated", target: absent, warmUp: repeated, read: repeated},
		{title: "Random checks", target: servingTarget, warmUp: warmUp, read: checks},
		{title: "Random checks beside a writer", target: absent, warmUp: warmUp, read: checks, write: newMembers(g)},
	} {
		reads, writes, err := r.runPhase(ctx, dir, readers, p)
		if err != nil {
			return fmt.Errorf("%s: %w", p.title, err)
		}
		if healthRate == 0 {
			healthRate = reads.rate()
		}
		r.printTraffic(p.title, reads, fmt.Sprintf("%.0f%%", 100*reads.rate()/healthRate), p.target)
		if p.write != nil {
			r.printTraffic("That writer's inserts", writes, absent, absent)
		}
	}
	return nil
}

type servingPhase struct {
	title, target       string
	warmUp, read, write sender
}

// runPhase uses a new server on a copy of the database, so that no phase inherits tables or writes.
func (r *runner) runPhase(ctx context.Context, dir string, readers traffic, p servingPhase) (reads, writes trafficResult, err error) {
	data, err := os.MkdirTemp("", "ddbd-bench-serving-")
	if err != nil {
		return reads, writes, err
	}
	defer os.RemoveAll(data)
	if err := os.CopyFS(data, os.DirFS(dir)); err != nil {
		return reads, writes, err
	}
	s, err := r.startServer(ctx, data)
	if err != nil {
		return reads, writes, err
	}
	defer s.stop()

	brief := traffic{connections: readers.connections, requests: readers.requests/5 + 1, duration: readers.duration / 5}
	if _, err := brief.drive(ctx, s.client, p.warmUp, nil); err != nil {
		return reads, writes, err
	}
	var writing sync.WaitGroup
	var writeErr error
	readersDone := make(chan struct{})
	if p.write != nil {
		writer := traffic{connections: 1, requests: servingRequests, duration: readers.duration, pause: writerPause}
		writing.Go(func() { writes, writeErr = writer.drive(ctx, s.client, p.write, readersDone) })
	}
	reads, err = readers.drive(ctx, s.client, p.read, nil)
	close(readersDone)
	writing.Wait()
	return reads, writes, errors.Join(err, writeErr)
}

// randomChecks draws its pairs of a user and a document ahead, so that every run asks the same.
func randomChecks(g *generator, count int) sender {
	users, documents := make([]int, count), make([]int, count)
	for i := range count {
		users[i] = g.below(g.scaled(accessUsers))
		documents[i] = g.scaled(accessFolders) + g.below(g.scaled(accessDocuments))
	}
	return func(ctx context.Context, c *client, serial int) error {
		bindings := map[string]int{"U": users[serial], "D": documents[serial]}
		_, err := c.post(ctx, "/v1/query", queryRequest{Query: "may_read(U, D)", Bindings: bindings})
		return err
	}
}

// newMembers adds a new user to a group: always a real change, to a relation that the checks read.
func newMembers(g *generator) sender {
	users, groups := g.scaled(accessUsers), g.scaled(accessGroups)
	return func(ctx context.Context, c *client, serial int) error {
		insert := map[string][][]int{"joined": {{users + serial, serial % groups}}}
		_, err := c.post(ctx, "/v1/facts", map[string]any{"insert": insert})
		return err
	}
}

func (r *runner) printTraffic(title string, t trafficResult, share, target string) {
	printRow(r.out, title, int(t.rate()), percentile(t.latencies, 50), percentile(t.latencies, 99), share, target)
}
