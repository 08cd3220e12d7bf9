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

// successOutcome is the outcome label of a query that ended without an error. The label of a failed
// query is its error code.
const successOutcome = "ok"

// metrics holds the Prometheus series that requests update. The series that most requests touch are
// looked up by label once, in newMetrics, rather than on every request.
type metrics struct {
	registry                      *prometheus.Registry
	exposition                    http.Handler
	requests, queries, errors     *prometheus.CounterVec
	queriesSucceeded, panics      prometheus.Counter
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
	// Prometheus misses the first event of a series that did not exist at zero beforehand, so
	// create the series that alerts use.
	for _, outcome := range []string{fault.Timeout, fault.Cancelled, fault.Resource, fault.Overloaded, fault.Internal, fault.Corrupt} {
		queries.WithLabelValues(outcome)
	}
	for code := range statusByCode {
		failures.WithLabelValues(code)
	}
	gauge := func(name, help string, read func() int64) {
		register.NewGaugeFunc(prometheus.GaugeOpts{Name: name, Help: help}, func() float64 { return float64(read()) })
	}
	gauge("ddbd_queries_in_flight", "Queries being evaluated.", func() int64 { return int64(len(s.limiter.slots)) })
	gauge("ddbd_queries_queued", "Queries waiting to be evaluated.", s.limiter.queued.Load)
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
		queriesSucceeded: queries.WithLabelValues(successOutcome),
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
// caller that serves s over TLS. Each scrape calls expiry. Calling ReportCertificateExpiry again
// replaces expiry.
func (s *Server) ReportCertificateExpiry(expiry func() time.Time) {
	gauge := prometheus.NewGaugeFunc(prometheus.GaugeOpts{
		Name: "ddbd_tls_certificate_expiry_timestamp_seconds",
		Help: "When the certificate in use expires, in seconds since 1970.",
	}, func() float64 { return float64(expiry().Unix()) })
	s.metrics.registry.Unregister(gauge)
	s.metrics.registry.MustRegister(gauge)
}

func (m *metrics) serve(w http.ResponseWriter, r *http.Request) error {
	w.Header().Add("Vary", "Accept, Accept-Encoding")
	m.exposition.ServeHTTP(w, r)
	return nil
}

// requestCounter returns a function that counts one request to route, by its status.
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
		return successOutcome
	}
	return fault.From(err).Code
}

func (m *metrics) recordOutcome(err error) {
	if err == nil {
		m.queriesSucceeded.Inc()
	} else {
		m.queries.WithLabelValues(outcomeOf(err)).Inc()
	}
}

// answerCounts counts a query's answers by truth value.
type answerCounts struct{ trueCount, undefinedCount int }

func (c *answerCounts) add(answer engine.Answer) {
	if answer.Truth == engine.True {
		c.trueCount++
	} else {
		c.undefinedCount++
	}
}

func (m *metrics) recordAnswers(counts answerCounts) {
	m.trueAnswers.Add(float64(counts.trueCount))
	m.undefinedAnswers.Add(float64(counts.undefinedCount))
}

// contextTimingCommits returns the request's context, extended so that the engine reports the
// duration of each commit to ddbd_commit_duration_seconds.
func (m *metrics) contextTimingCommits(r *http.Request) context.Context {
	return observe.WithCommits(r.Context(), func(d time.Duration) { m.commitSeconds.Observe(d.Seconds()) })
}

func (m *metrics) recordWrite(result engine.WriteResult) {
	m.inserted.Add(float64(result.Inserted))
	m.deleted.Add(float64(result.Deleted))
}
