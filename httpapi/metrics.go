package httpapi

import (
	"log/slog"
	"net/http"
	"runtime"
	"strconv"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promauto"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/version"
)

// answeredOutcome is the outcome of a query that ended without an error. Any other has its error's code.
const answeredOutcome = "ok"

// metrics holds the series that requests move. Those of the common path are
// looked up once, here, not by label on every request.
type metrics struct {
	exposition                    http.Handler
	requests, queries             *prometheus.CounterVec
	queriesAnswered               prometheus.Counter
	queriesInFlight               prometheus.Gauge
	trueAnswers, undefinedAnswers prometheus.Counter
	inserted, deleted             prometheus.Counter
	querySeconds, commitSeconds   prometheus.Histogram
}

func newMetrics(db *engine.DB, log *slog.Logger) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		engineCollector{db},
	)
	register := promauto.With(registry)
	counters := func(name, help string, labels ...string) *prometheus.CounterVec {
		return register.NewCounterVec(prometheus.CounterOpts{Name: name, Help: help}, labels)
	}
	seconds := func(name, help string) prometheus.Histogram {
		return register.NewHistogram(prometheus.HistogramOpts{Name: name, Help: help, Buckets: []float64{
			.0001, .00025, .0005, .001, .0025, .005, .01, .025, .05, .1, .25, .5, 1, 2.5, 5, 10, 30, 60,
		}})
	}

	register.NewGauge(prometheus.GaugeOpts{
		Name: "ddbd_build_info", Help: "Always 1; the labels name the build.",
		ConstLabels: prometheus.Labels{"version": version.String(), "goversion": runtime.Version()},
	}).Set(1)
	queries := counters("ddbd_queries_total", "Queries that ended: ok, or the code of the error.", "outcome")
	// A rate needs the series at zero before the first event, so start those worth an alert.
	for _, outcome := range []string{fault.Timeout, fault.Cancelled, fault.Resource, fault.Internal, fault.Corrupt} {
		queries.WithLabelValues(outcome)
	}
	answers := counters("ddbd_answers_total", "Answers sent, by truth value.", "truth")
	written := counters("ddbd_facts_written_total", "Facts that requests really inserted or deleted.", "op")

	return &metrics{
		exposition: promhttp.HandlerFor(registry, promhttp.HandlerOpts{
			ErrorLog:      slog.NewLogLogger(log.Handler(), slog.LevelError),
			ErrorHandling: promhttp.ContinueOnError,
		}),
		requests:         counters("ddbd_http_requests_total", "HTTP requests, by route and status.", "route", "code"),
		queries:          queries,
		queriesAnswered:  queries.WithLabelValues(answeredOutcome),
		queriesInFlight:  register.NewGauge(prometheus.GaugeOpts{Name: "ddbd_queries_in_flight", Help: "Queries being evaluated."}),
		trueAnswers:      answers.WithLabelValues(string(engine.True)),
		undefinedAnswers: answers.WithLabelValues(string(engine.Undefined)),
		inserted:         written.WithLabelValues("insert"),
		deleted:          written.WithLabelValues("delete"),
		querySeconds:     seconds("ddbd_query_duration_seconds", "Time to evaluate a query."),
		commitSeconds:    seconds("ddbd_commit_duration_seconds", "Time from the start of a write until it is on disk."),
	}
}

func (m *metrics) page(w http.ResponseWriter, r *http.Request) error {
	m.exposition.ServeHTTP(w, r)
	return nil
}

func (m *metrics) requestCounter(route string) func(status int) {
	succeeded := m.requests.WithLabelValues(route, strconv.Itoa(http.StatusOK))
	return func(status int) {
		if status == http.StatusOK {
			succeeded.Inc()
		} else {
			m.requests.WithLabelValues(route, strconv.Itoa(status)).Inc()
		}
	}
}

func (m *metrics) queryEnded(outcome string, elapsed time.Duration) {
	if outcome == answeredOutcome {
		m.queriesAnswered.Inc()
	} else {
		m.queries.WithLabelValues(outcome).Inc()
	}
	m.querySeconds.Observe(elapsed.Seconds())
	m.queriesInFlight.Dec()
}

func (m *metrics) answered(trues, undefineds int) {
	m.trueAnswers.Add(float64(trues))
	m.undefinedAnswers.Add(float64(undefineds))
}

func (m *metrics) committed(start time.Time, result engine.WriteResult) {
	m.commitSeconds.Observe(time.Since(start).Seconds())
	m.inserted.Add(float64(result.Inserted))
	m.deleted.Add(float64(result.Deleted))
}
