package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strconv"
	"strings"
	"time"
)

// A level is a metric that must stop growing.
type level struct {
	name, metric string
	unit         float64
	// slack is the growth, beside a tenth, that is taken for chance.
	slack float64
}

var levels = []level{
	{"Live heap, MiB", "go_memstats_heap_alloc_bytes", 1 << 20, 2},
	{"Goroutines", "go_goroutines", 1, 2},
	{"Database file, MiB", "ddbd_storage_bytes", 1 << 20, 0.5},
}

// quarters returns the median of each quarter of a series, in the level's unit.
func (l level) quarters(samples []metrics) (medians [4]float64) {
	for i := range medians {
		var values []float64
		for _, sample := range samples[i*len(samples)/4 : (i+1)*len(samples)/4] {
			values = append(values, sample[l.metric]/l.unit)
		}
		slices.Sort(values)
		medians[i] = values[len(values)/2]
	}
	return medians
}

// check compares the last quarter with the second. Caches fill during the first.
func (l level) check(samples []metrics) error {
	if q := l.quarters(samples); q[3] > 1.1*q[1]+l.slack {
		return fmt.Errorf("%s does not level off: it went from %.1f to %.1f", l.metric, q[1]*l.unit, q[3]*l.unit)
	}
	return nil
}

// metrics has the series of /metrics, by name and labels.
type metrics map[string]float64

func (c *client) metrics(ctx context.Context) (metrics, error) {
	text, err := c.send(ctx, http.MethodGet, "/metrics", nil)
	if err != nil {
		return nil, err
	}
	all := metrics{}
	for line := range strings.Lines(string(text)) {
		if at := strings.LastIndexByte(line, ' '); at > 0 && line[0] != '#' {
			if all[line[:at]], err = strconv.ParseFloat(strings.TrimSpace(line[at:]), 64); err != nil {
				return nil, err
			}
		}
	}
	for _, name := range []string{levels[0].metric, levels[1].metric, levels[2].metric, "ddbd_queries_in_flight", "ddbd_query_memory_bytes"} {
		if _, ok := all[name]; !ok {
			return nil, fmt.Errorf("/metrics lacks %s", name)
		}
	}
	return all, nil
}

// metricsAtRest waits until no query runs, and has the server collect its garbage first.
func (c *client) metricsAtRest(ctx context.Context) (metrics, error) {
	c.http.CloseIdleConnections()
	for deadline := time.Now().Add(10 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		now, err := c.metrics(ctx)
		if err != nil {
			return nil, err
		}
		if now["ddbd_queries_in_flight"] > 0 || now["ddbd_query_memory_bytes"] > 0 {
			continue
		}
		// What a sync.Pool holds outlives one collection.
		for range 2 {
			if err := c.get(ctx, "/debug/pprof/heap?gc=1"); err != nil {
				return nil, err
			}
		}
		return c.metrics(ctx)
	}
	return nil, errors.New("queries still run, or hold memory, ten seconds after their clients have gone")
}
