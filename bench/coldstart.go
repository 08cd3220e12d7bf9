package main

import (
	"context"
	"fmt"
	"time"
)

const (
	coldStartFacts = 10_000_000
	// Every node has this many edges out and in, so the answer count is known at any scale.
	coldStartDegree = 5
)

var coldStartWorkload = workload{name: "cold_start", generate: func(g *generator) string {
	const scatter = 1<<31 - 1 // A prime, so multiplying by it permutes the nodes.
	nodes := coldStartNodes(g)
	for node := range nodes {
		for k := range coldStartDegree {
			g.add("edge", node, (int64(node)*scatter+int64(k*(nodes/coldStartDegree)))%int64(nodes))
		}
	}
	return "two_hops(1,_,_)"
}}

func coldStartNodes(g *generator) int {
	return max(coldStartDegree, g.scaled(coldStartFacts/coldStartDegree))
}

// reportColdStart times a new server up to its first answer, for a call bound at either end.
func (r *runner) reportColdStart(ctx context.Context) error {
	in, dir, err := r.prepare(ctx, coldStartWorkload, r.scale)
	if err != nil {
		return err
	}
	title := fmt.Sprintf("Cold start on %d facts", coldStartNodes(newGenerator(r.scale))*coldStartDegree)
	printHeader(r.out, title, "Query", "Start to ready", "Start to answer", "Query alone", "Memory")
	for _, goal := range []string{in.goal, "two_hops(_,_,1)"} {
		var ready, answered, alone []time.Duration
		var peak []mebibytes
		for range r.runs {
			s, err := r.startServer(ctx, dir)
			if err != nil {
				return err
			}
			ready = append(ready, time.Since(s.started))
			answers, elapsed, err := s.count(ctx, countQuery(goal, "true"))
			answered, alone = append(answered, time.Since(s.started)), append(alone, elapsed)
			peak = append(peak, peakMemory(s.pid))
			s.stop()
			if err != nil {
				return err
			}
			if want := coldStartDegree * coldStartDegree; answers != want {
				return fmt.Errorf("%s has %d answers instead of %d", goal, answers, want)
			}
		}
		printRow(r.out, "`"+goal+"`", median(ready), median(answered), median(alone), median(peak))
	}
	return nil
}
