package main

import (
	"context"
	"fmt"
	"time"
)

const (
	coldStartFacts = 10_000_000
	// coldStartDegree is the number of edges into and out of every node. It is fixed, so the answer
	// count is known at any scale.
	coldStartDegree = 5
)

var coldStartWorkload = workload{name: "cold_start", generate: func(gen *generator) string {
	const scatter = 1<<31 - 1 // A prime, so multiplying by it permutes the nodes.
	nodes := coldStartNodes(gen)
	for node := range nodes {
		for k := range coldStartDegree {
			offset := int64(k * (nodes / coldStartDegree))
			successor := (int64(node)*scatter + offset) % int64(nodes)
			gen.add("edge", node, successor)
		}
	}
	return "two_hops(1,_,_)"
}}

func coldStartNodes(gen *generator) int {
	return max(coldStartDegree, gen.scaled(coldStartFacts/coldStartDegree))
}

// reportColdStart times a new server up to its first answer, for a goal with its first argument
// bound and for a goal with its last argument bound.
func (r *runner) reportColdStart(ctx context.Context) error {
	inst, dir, err := r.prepare(ctx, coldStartWorkload, r.scale)
	if err != nil {
		return err
	}
	title := fmt.Sprintf("Cold start on %d facts", coldStartNodes(newGenerator(r.scale))*coldStartDegree)
	printHeader(r.out, title, "Query", "Start to ready", "Start to answer", "Query alone", "Memory")
	for _, goal := range []string{inst.goal, "two_hops(_,_,1)"} {
		var ready, answered, queryTimes []time.Duration
		var peak []mebibytes
		for range r.runs {
			srv, err := r.startServer(ctx, dir)
			if err != nil {
				return err
			}
			ready = append(ready, time.Since(srv.started))
			answers, elapsed, err := srv.count(ctx, countQuery(goal, "true"))
			answered = append(answered, time.Since(srv.started))
			queryTimes = append(queryTimes, elapsed)
			peak = append(peak, peakMemory(srv.pid))
			srv.stop()
			if err != nil {
				return err
			}
			if want := coldStartDegree * coldStartDegree; answers != want {
				return fmt.Errorf("%s has %d answers instead of %d", goal, answers, want)
			}
		}
		printRow(r.out, "`"+goal+"`", median(ready), median(answered), median(queryTimes), median(peak))
	}
	return nil
}
