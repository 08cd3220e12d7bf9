package httpapi

import (
	"context"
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
	"github.com/ddbd/ddbd/internal/observe"
	"github.com/ddbd/ddbd/internal/version"
)

// answeredOutcome is the outcome of a query that ended without an error. Any other has its error's code.
const answeredOutcome = "ok"

// metrics holds the series that requests move. Those of the common path are
// looked up once, here, not by label on every request.
type metrics struct {
	registry                      *prometheus.Registry
	exposition                    http.Handler
	requests, queries, errors     *prometheus.CounterVec
	queriesAnswered, panics       prometheus.Counter
	trueAnswers, undefinedAnswers prometheus.Counter
	inserted, deleted             prometheus.Counter
	querySeconds, commitSeconds   prometheus.Histogram
}

func newMetrics(s *Server) *metrics {
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		engineCollector{s.db},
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
	failures := counters("ddbd_errors_total", "Requests that failed, by the code of the error.", "code")
	// A rate needs the series at zero before the first event, so start those worth an alert.
	for _, outcome := range []string{fault.Timeout, fault.Cancelled, fault.Resource, fault.Overloaded, fault.Internal, fault.Corrupt} {
		queries.WithLabelValues(outcome)
	}
	for code := range statuses {
		failures.WithLabelValues(code)
	}
	gauge := func(name, help string, read func() int64) {
		register.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(read()) })
	}
	gauge("ddbd_queries_in_flight", "Queries being evaluated.", func() int64 { return int64(len(s.gate.places)) })
	gauge("ddbd_queries_queued", "Queries waiting to be evaluated.", s.gate.queued.Load)
	gauge("ddbd_query_concurrency_limit", "The setting query.concurrency.", func() int64 { return int64(s.settings.Query.Concurrency) })
	gauge("ddbd_query_memory_limit_bytes", "The setting query.total_memory.", func() int64 { return s.settings.Query.TotalMemory })
	answers := counters("ddbd_answers_total", "Answers found, by truth value.", "truth")
	written := counters("ddbd_facts_written_total", "Facts that requests really inserted or deleted.", "op")

	return &metrics{
		registry: registry,
		exposition: promhttp.HandlerFor(registry, promhttp.HandlerOpts{
			ErrorLog:      slog.NewLogLogger(s.log.Handler(), slog.LevelError),
			ErrorHandling: promhttp.ContinueOnError,
		}),
		requests:         counters("ddbd_http_requests_total", "HTTP requests, by route and status.", "route", "code"),
		queries:          queries,
		queriesAnswered:  queries.WithLabelValues(answeredOutcome),
		errors:           failures,
		panics:           register.NewCounter(prometheus.CounterOpts{Name: "ddbd_panics_total", Help: "Bugs that failed a request."}),
		trueAnswers:      answers.WithLabelValues(string(engine.True)),
		undefinedAnswers: answers.WithLabelValues(string(engine.Undefined)),
		inserted:         written.WithLabelValues("insert"),
		deleted:          written.WithLabelValues("delete"),
		querySeconds:     seconds("ddbd_query_duration_seconds", "Time to evaluate a query."),
		commitSeconds:    seconds("ddbd_commit_duration_seconds", "Time to apply one commit and sync it to disk."),
	}
}

// ReportCertificateExpiry adds ddbd_tls_certificate_expiry_timestamp_seconds to /metrics, for a
// caller that serves s over TLS. Each scrape calls expiry. A later call replaces the function.
func (s *Server) ReportCertificateExpiry(expiry func() time.Time) {
	gauge := prometheus.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "ddbd_tls_certificate_expiry_timestamp_seconds",
		Help: "When the certificate in use expires, in seconds since 1970.",
	}, func() float64 { return float64(expiry().Unix()) })
	s.metrics.registry.Unregister(gauge)
	s.metrics.registry.MustRegister(gauge)
}

func (m *metrics) page(w http.ResponseWriter, r *http.Request) error {
	w.Header().Add("Vary", "Accept, Accept-Encoding")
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

func outcomeOf(err error) string {
	if err == nil {
		return answeredOutcome
	}
	return fault.From(err).Code
}

func (m *metrics) queryEnded(err error) {
	if err == nil {
		m.queriesAnswered.Inc()
	} else {
		m.queries.WithLabelValues(outcomeOf(err)).Inc()
	}
}

// tally counts a query's answers.
type tally struct{ trues, undefineds int }

func (t *tally) add(answer engine.Answer) {
	if answer.Truth == engine.True {
		t.trues++
	} else {
		t.undefineds++
	}
}

func (m *metrics) answered(t tally) {
	m.trueAnswers.Add(float64(t.trues))
	m.undefinedAnswers.Add(float64(t.undefineds))
}

// timingCommits returns the context for a request's write.
func (m *metrics) timingCommits(r *http.Request) context.Context {
	return observe.WithCommits(r.Context(), func(d time.Duration) { m.commitSeconds.Observe(d.Seconds()) })
}

func (m *metrics) written(result engine.WriteResult) {
	m.inserted.Add(float64(result.Inserted))
	m.deleted.Add(float64(result.Deleted))
}
