package httpapi

import (
	"testing"

	"github.com/ddbd/ddbd/config"
)

func TestPlanOfAQueryThatTimesOut(t *testing.T) {
	f := start(t)
	f.send("PUT /v1/programs/game", game).has()
	f.send("POST /v1/plan", `{"query": "win(_), repeat, fail", "timeout": "300ms"}`).has(
		`"stopped":{"code":"timeout","message":"the query reached the time limit of 300ms`, `"plan":"win(`)
	f.awaitMetric(`ddbd_queries_total{outcome="timeout"}`, 1)
}

func TestPlansAreAdmittedAndCancelledAsQueriesAre(t *testing.T) {
	f := start(t, withLongTimeout, func(c *config.Config) {
		c.Query.Concurrency = 1
		c.Query.Queue = 0
	})
	slow := f.background("POST /v1/plan", endless+"}", "X-Request-Id: slow")
	f.awaitMetric("ddbd_queries_in_flight", 1)
	f.send("POST /v1/plan", `{"query": "true"}`).fails(503, "overloaded", "")
	f.send("DELETE /v1/queries/slow", "").has(`"route":"/v1/plan"`)
	slow().fails(422, "cancelled", "")
}
