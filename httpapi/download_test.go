package httpapi

import (
	"net"
	"testing"
	"time"

	"github.com/ddbd/ddbd/config"
)

func TestStalledDownloadsAreBounded(t *testing.T) {
	f := start(t, func(c *config.Config) { c.HTTP.WriteTimeout, c.HTTP.ReadTimeout = time.Hour, 500*time.Millisecond })
	f.send("POST /v1/facts", `{"insert": {"small": [[1]]}}`).has()
	f.loadBig(1000)
	// The exports stay stalled while the backups are tried, which shows that they do not block backups.
	for _, kind := range []struct {
		route string
		limit int
	}{{"GET /v1/relations/big/1", maxLargeExports}, {"GET /v1/backup", maxLargeBackups}} {
		var stalled net.Conn
		for range kind.limit {
			stalled = f.dial(kind.route, 0, "")
			if response := f.replyOn(stalled); response.StatusCode != 200 {
				t.Fatalf("%s: %s", kind.route, response.Status)
			}
		}
		f.send(kind.route, "").fails(503, "overloaded", "try again")
		f.send("HEAD"+kind.route[len("GET"):], "").has()
		f.send("GET /v1/relations/small/1", "").has("1\n")

		waiting := f.background(kind.route, "")
		stalled.Close()
		waiting().has()
		f.replyOn(f.dial(kind.route, 0, ""))
	}
}
