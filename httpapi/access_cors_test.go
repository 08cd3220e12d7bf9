package httpapi

import (
	"net/http"
	"strings"
	"testing"

	"github.com/ddbd/ddbd/config"
)

const (
	fromTrustedPage = "Origin: https://app.example"
	askingToPost    = "Access-Control-Request-Method: POST"
)

func withTrusted(c *config.Config) {
	c.Trusted = config.Trusted{Origins: "http://localhost:3000,https://app.example", Hosts: "db.example"}
}

func (r testReply) hasHeader(name string, pieces ...string) testReply {
	r.t.Helper()
	value := strings.Join(r.header.Values(name), ", ")
	for _, piece := range pieces {
		if !strings.Contains(value, piece) {
			r.t.Errorf("%s is %q, without %s", name, value, piece)
		}
	}
	return r
}

func TestTrustedOriginGetsCORSButStillNeedsAToken(t *testing.T) {
	f := start(t, withTokens, withTrusted)
	for _, route := range []string{"OPTIONS /v1/facts", "OPTIONS /v1/backup", "OPTIONS /debug/pprof/heap", "OPTIONS /absent"} {
		got := f.send(route, "", fromTrustedPage, askingToPost, "Access-Control-Request-Headers: authorization,content-type").
			hasHeader("Access-Control-Allow-Origin", "https://app.example").
			hasHeader("Access-Control-Allow-Methods", "POST").
			hasHeader("Access-Control-Allow-Headers", "authorization", "content-type").
			hasHeader("Vary", "Origin", "Access-Control-Request-Headers")
		if got.status != http.StatusNoContent {
			t.Errorf("%s: status %d", route, got.status)
		}
	}
	const insert = `{"insert": {"p": [[1]]}}`
	for _, got := range []testReply{
		f.send("POST /v1/facts", insert, fromTrustedPage, askingToPost).fails(401, "unauthorized", ""),
		f.send("OPTIONS /v1/facts", "", fromTrustedPage).fails(401, "unauthorized", ""),
		f.send("POST /v1/facts", insert, fromTrustedPage, asReader).fails(403, "forbidden", "auth.token"),
		f.send("POST /v1/facts", insert, fromTrustedPage, asWriter, "Sec-Fetch-Site: cross-site").has(`"inserted":1`),
		f.query(`{"query": "p(X)"}`, fromTrustedPage, asReader, "Accept: text/csv").has("1"),
		f.send("GET /v1/relations/p/1", "", fromTrustedPage, asReader).has("1"),
	} {
		got.hasHeader("Access-Control-Allow-Origin", "https://app.example").
			hasHeader("Access-Control-Expose-Headers", requestIDHeader, truncatedHeader, "Retry-After").
			hasHeader("Vary", "Origin")
	}
}

func TestOtherOriginsGetNoCORS(t *testing.T) {
	f := start(t, withTrusted)
	for _, origin := range []string{"http://app.example", "https://app.example:8443", "https://app.example.net", "https://db.example", "null"} {
		for _, got := range []testReply{
			f.send("OPTIONS /v1/query", "", "Origin: "+origin, askingToPost).fails(405, "bad_request", ""),
			f.query(`{"query": "true"}`, "Origin: "+origin).fails(403, "forbidden", "trusted.origins"),
			f.send("GET /v1/predicates", "", "Origin: "+origin).has(),
		} {
			got.hasHeader("Vary", "Origin")
			for name := range got.header {
				if strings.HasPrefix(name, "Access-Control-") {
					t.Errorf("%s got %s", origin, name)
				}
			}
		}
	}
}

func TestTrustedHostsAreAcceptedOnAnyPort(t *testing.T) {
	f := start(t, withTrusted)
	for _, host := range []string{"db.example", "DB.example:8080", "localhost"} {
		f.send("GET /v1/predicates", "", "Host: "+host).has()
	}
	for _, host := range []string{"sub.db.example", "db.example.net", "app.example"} {
		f.send("GET /v1/predicates", "", "Host: "+host, fromTrustedPage).fails(403, "forbidden", "trusted.hosts")
	}
}
