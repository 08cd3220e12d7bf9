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

// A leakCheck watches a metric that must stop growing during a soak run.
type leakCheck struct {
	name, metric string
	// unit is what the metric is divided by for the report.
	unit float64
	// tolerance is the growth, in units and on top of 10%, that counts as noise.
	tolerance float64
}

var leakChecks = []leakCheck{
	{"Live heap, MiB", "go_memstats_heap_alloc_bytes", 1 << 20, 2},
	{"Goroutines", "go_goroutines", 1, 2},
	{"Database file, MiB", "ddbd_storage_bytes", 1 << 20, 0.5},
}

// quarterMedians returns the metric's median in each quarter of the samples, divided by unit.
func (l leakCheck) quarterMedians(samples []metrics) (medians [4]float64) {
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

// verify fails if the metric grew from the second quarter to the last. The first quarter is
// ignored, because the caches fill during it.
func (l leakCheck) verify(samples []metrics) error {
	medians := l.quarterMedians(samples)
	second, last := medians[1], medians[3]
	if last > 1.1*second+l.tolerance {
		return fmt.Errorf("%s does not level off: it went from %.1f to %.1f", l.metric, second*l.unit, last*l.unit)
	}
	return nil
}

// metrics holds the values of /metrics, keyed by the name and labels of each series.
type metrics map[string]float64

func (c *client) metrics(ctx context.Context) (metrics, error) {
	text, err := c.send(ctx, http.MethodGet, "/metrics", nil)
	if err != nil {
		return nil, err
	}
	all := metrics{}
	for line := range strings.Lines(string(text)) {
		if space := strings.LastIndexByte(line, ' '); space > 0 && line[0] != '#' {
			all[line[:space]], err = strconv.ParseFloat(strings.TrimSpace(line[space:]), 64)
			if err != nil {
				return nil, err
			}
		}
	}
	for _, name := range []string{leakChecks[0].metric, leakChecks[1].metric, leakChecks[2].metric, "ddbd_queries_in_flight", "ddbd_query_memory_bytes"} {
		if _, ok := all[name]; !ok {
			return nil, fmt.Errorf("/metrics lacks %s", name)
		}
	}
	return all, nil
}

// idleMetrics waits until no query is running, makes the server collect its garbage, and returns
// the metrics.
func (c *client) idleMetrics(ctx context.Context) (metrics, error) {
	c.http.CloseIdleConnections()
	for deadline := time.Now().Add(10 * time.Second); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		now, err := c.metrics(ctx)
		if err != nil {
			return nil, err
		}
		if now["ddbd_queries_in_flight"] > 0 || now["ddbd_query_memory_bytes"] > 0 {
			continue
		}
		// Collect twice, because the contents of a sync.Pool survive one collection.
		for range 2 {
			if err := c.get(ctx, "/debug/pprof/heap?gc=1"); err != nil {
				return nil, err
			}
		}
		return c.metrics(ctx)
	}
	return nil, errors.New("queries still run, or hold memory, ten seconds after their clients have gone")
}
