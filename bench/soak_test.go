package main

import (
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"testing"
	"time"
)

func TestBoardOutcomes(t *testing.T) {
	// 0 and 1 go round for ever, 2 can leave for the dead end 3, and 4 must go to 2.
	b := board{0: 1 << 1, 1: 1 << 0, 2: 1<<0 | 1<<3, 4: 1 << 2}
	if got := b.outcomes()[:5]; !slices.Equal(got, []string{"undefined", "undefined", "true", "false", "false"}) {
		t.Errorf("the outcomes are %q", got)
	}
	if got := b.reached(4); !slices.Equal(got, []int{0, 1, 2, 3}) {
		t.Errorf("4 reaches %v", got)
	}
}

func TestContinuousGrowthFailsTheLeakCheck(t *testing.T) {
	series := func(value func(round float64) float64) (samples []metrics) {
		for round := range soakRounds {
			samples = append(samples, metrics{"go_goroutines": value(float64(round))})
		}
		return samples
	}
	if leakChecks[1].verify(series(func(round float64) float64 { return 10 + round })) == nil {
		t.Error("a leak passed")
	}
	if err := leakChecks[1].verify(series(func(round float64) float64 { return 10 * min(round, 4) })); err != nil {
		t.Errorf("after a warm-up, %v", err)
	}
}

func TestEverySoakClientNoticesAFailure(t *testing.T) {
	for _, status := range []int{http.StatusInternalServerError, http.StatusOK} {
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(status)
			_, _ = w.Write([]byte(`{"truth": "true", "answers": [{"bindings": {"X": "wrong"}, "truth": "true"}], "inserted": 9}`))
		}))
		for _, c := range soakClients {
			state := &soak{client: newClient(strings.TrimPrefix(server.URL, "http://")), history: newHistory()}
			// The client that hangs up may do so before the reply, and then it has nothing to check.
			if c.send(state, t.Context(), rand.New(rand.NewPCG(1, 1))) == nil && c.name != "Hang-ups" {
				t.Errorf("%s passed with a wrong reply of status %d", c.name, status)
			}
			state.http.CloseIdleConnections()
		}
		server.Close()
	}
}

// testSoakRound runs one round. That is too short to show a leak, but it makes and checks every
// kind of request.
func testSoakRound(t *testing.T, binary string) {
	bench := &runner{options: options{timeout: time.Minute, binary: binary}}
	server, err := bench.startServer(t.Context(), t.TempDir(), soakSettings...)
	if err != nil {
		t.Fatal(err)
	}
	defer server.stop()
	state := &soak{client: server.client, history: newHistory()}
	if _, err := state.writeDuringLongQuery(t.Context(), 300); err != nil {
		t.Error(err)
	}
	if err := state.putRules(t.Context()); err != nil {
		t.Fatal(err)
	}
	if err := state.round(t.Context(), 1, 500*time.Millisecond, make([]int, len(soakClients))); err != nil {
		t.Error(err)
	}
	if _, err := state.idleMetrics(t.Context()); err != nil {
		t.Error(err)
	}
}
