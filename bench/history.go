package main

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"time"
)

const (
	historyFacts     = 1_000_000
	historyRevisions = 10_000
	// historyFanOut is the number of children of each folder in the tree of facts.
	historyFanOut = 4
	historyRules  = "above(X, Y) :- parent(X, Y).\nabove(X, Z) :- parent(X, Y), above(Y, Z).\n"
)

// A pairedRequest sends the i-th request of a kind for one side of a comparison, 0 or 1.
type pairedRequest func(side, i int) error

// comparePaired returns the median time of each side. The sides take turns, so that both meet the
// same disturbances.
func comparePaired(count int, send pairedRequest) (medians [2]time.Duration, err error) {
	var times [2][]time.Duration
	for i := range count {
		for _, side := range []int{i % 2, 1 - i%2} {
			start := time.Now()
			if err := send(side, i); err != nil {
				return medians, err
			}
			times[side] = append(times[side], time.Since(start))
		}
	}
	return [2]time.Duration{median(times[0]), median(times[1])}, nil
}

// historyBench is two servers with the same facts: the first keeps no history, and the second does.
type historyBench struct {
	servers [2]*server
	facts   int
}

// reportHistory measures what keeping a history costs, and what reading it does.
func (r *runner) reportHistory(ctx context.Context) error {
	gen := newGenerator(r.scale)
	b := historyBench{facts: gen.scaled(historyFacts)}
	for side, age := range []string{"0s", "24h"} {
		dir, err := os.MkdirTemp(r.data, "history-")
		if err != nil {
			return err
		}
		defer os.RemoveAll(dir)
		b.servers[side], err = r.startServer(ctx, dir, "DDBD_HISTORY_AGE="+age)
		if err != nil {
			return err
		}
		defer b.servers[side].stop()
		if _, err := b.servers[side].send(ctx, http.MethodPut, "/v1/programs/tree", []byte(historyRules)); err != nil {
			return err
		}
	}
	revisions, batch := gen.scaled(historyRevisions), b.facts/100
	printHeader(r.out, "Keeping a history", "Request", "Without", "With", "Share of the rate")
	for _, c := range []struct {
		title string
		count int
		send  pairedRequest
	}{
		{fmt.Sprintf("A load of %d facts that replaces a relation", b.facts), 5, b.load(ctx, "parent", "replace", b.facts, 1)},
		{fmt.Sprintf("A load of %d more facts", batch), 50, b.load(ctx, "other", "append", batch, batch)},
		{"A write of one fact", revisions, b.insert(ctx)},
		{"A bound query", revisions, func(side, i int) error { return b.ask(ctx, side, "above(X, _)", i, nil) }},
	} {
		times, err := comparePaired(c.count, c.send)
		if err != nil {
			return fmt.Errorf("%s: %w", c.title, err)
		}
		printRow(r.out, c.title, times[0], times[1], fmt.Sprintf("%.0f%%", 100*times[0].Seconds()/times[1].Seconds()))
	}
	return b.reportPast(ctx, r, revisions)
}

func (b *historyBench) reportPast(ctx context.Context, r *runner, revisions int) error {
	reply, err := b.servers[1].post(ctx, "/v1/query", queryRequest{Query: "true"})
	var latest struct{ Revision int }
	if err := cmp.Or(err, json.Unmarshal(reply, &latest)); err != nil {
		return err
	}
	past := latest.Revision - revisions
	start := time.Now()
	if err := b.ask(ctx, 1, "parent(X, _)", 0, &past); err != nil {
		return err
	}
	first := time.Since(start)
	printHeader(r.out, fmt.Sprintf("Reading %d revisions ago", revisions), "Query", "Now", "Then", "Ratio")
	for _, goal := range []string{"parent(X, _)", "above(X, _)"} {
		times, err := comparePaired(revisions, func(side, i int) error {
			return b.ask(ctx, 1, goal, revisions+i, []*int{nil, &past}[side])
		})
		if err != nil {
			return err
		}
		printRow(r.out, "`"+goal+"`", times[0], times[1], formatRatio(times[1].Seconds()/times[0].Seconds()))
	}
	printRow(r.out, "The first query of the past", absent, first, absent)
	return nil
}

// load sends count facts of a tree. Each request's facts start shift later than those of the last.
func (b *historyBench) load(ctx context.Context, relation, mode string, count, shift int) pairedRequest {
	return func(side, i int) error {
		rows := make([]byte, 0, 16*count)
		for node := i * shift; node < i*shift+count; node++ {
			rows = fmt.Appendf(rows, "%d,%d\n", node+1, node/historyFanOut)
		}
		_, err := b.servers[side].stream(ctx, http.MethodPost, "/v1/relations/"+relation+"?format=csv&header=false&mode="+mode, bytes.NewReader(rows))
		return err
	}
}

// node returns the i-th of a scattered sequence of folders.
func (b *historyBench) node(i int) int { return scatter(i, b.facts) }

// insert gives a folder a second parent, a new one.
func (b *historyBench) insert(ctx context.Context) pairedRequest {
	return func(side, i int) error {
		_, err := b.servers[side].send(ctx, http.MethodPost, "/v1/facts", fmt.Appendf(nil, `{"insert": {"parent": [[%d, %d]]}}`, b.node(2*i), -1-i))
		return err
	}
}

// ask runs a goal with a folder for X, as of a revision unless that is nil.
func (b *historyBench) ask(ctx context.Context, side int, goal string, i int, asOf *int) error {
	_, err := b.servers[side].post(ctx, "/v1/query", struct {
		queryRequest
		AsOf *int `json:"as_of,omitempty"`
	}{queryRequest{Query: countQuery(goal, "true"), Bindings: map[string]int{"X": b.node(i)}}, asOf})
	return err
}
