package httpapi

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/ddbd/ddbd/engine"
)

// engineCollector is a prometheus.Collector that reads the engine's statistics once per scrape.
type engineCollector struct{ db *engine.DB }

func engineMetrics(stats engine.Stats, history engine.History) []prometheus.Metric {
	metric := func(kind prometheus.ValueType, name, help string, value int64) prometheus.Metric {
		return prometheus.MustNewConstMetric(prometheus.NewDesc(name, help, nil, nil), kind, float64(value))
	}
	const counter, gauge = prometheus.CounterValue, prometheus.GaugeValue
	return []prometheus.Metric{
		metric(counter, "ddbd_tables_created_total", "Tables that queries had to evaluate.", stats.TablesCreated),
		metric(counter, "ddbd_table_cache_hits_total", "Completed tables taken from the cache.", stats.TableCacheHits),
		metric(counter, "ddbd_table_cache_evictions_total", "Tables evicted from the cache.", stats.TableCacheEvictions),
		metric(gauge, "ddbd_table_cache_bytes", "Memory that cached tables hold.", stats.TableCacheBytes),
		metric(counter, "ddbd_delayed_negations_total", "Negations delayed in a loop through negation.", stats.DelayedNegations),
		metric(gauge, "ddbd_query_memory_bytes", "Memory that queries and their unsent answers hold.", stats.QueryBytes),
		metric(gauge, "ddbd_facts", "Stored facts.", stats.Facts),
		metric(gauge, "ddbd_storage_bytes", "Size of the database.", stats.StorageBytes),
		metric(gauge, "ddbd_revision", "The latest revision.", int64(stats.Revision)),
		metric(gauge, "ddbd_history_bytes", "Size of the history, as history.size counts it.", history.Bytes),
		metric(gauge, "ddbd_history_oldest_revision", "The oldest revision that can be read.", int64(history.Oldest.Revision)),
	}
}

func (c engineCollector) Describe(out chan<- *prometheus.Desc) {
	for _, metric := range engineMetrics(engine.Stats{}, engine.History{}) {
		out <- metric.Desc()
	}
}

func (c engineCollector) Collect(out chan<- prometheus.Metric) {
	stats, err := c.db.Stats()
	var history engine.History
	if err == nil {
		history, err = c.db.History(context.Background())
	}
	for _, metric := range engineMetrics(stats, history) {
		if err != nil {
			metric = prometheus.NewInvalidMetric(metric.Desc(), err)
		}
		out <- metric
	}
}
