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

func TestBoardKnowsItsOutcomes(t *testing.T) {
	// 0 and 1 go round for ever, 2 can leave for the dead end 3, and 4 must go to 2.
	b := board{0: 1 << 1, 1: 1 << 0, 2: 1<<0 | 1<<3, 4: 1 << 2}
	if got := b.outcomes()[:5]; !slices.Equal(got, []string{"undefined", "undefined", "true", "false", "false"}) {
		t.Errorf("the outcomes are %q", got)
	}
	if got := b.reached(4); !slices.Equal(got, []int{0, 1, 2, 3}) {
		t.Errorf("4 reaches %v", got)
	}
}

func TestSteadyGrowthDoesNotPassForALevel(t *testing.T) {
	series := func(value func(round float64) float64) (samples []metrics) {
		for round := range soakRounds {
			samples = append(samples, metrics{"go_goroutines": value(float64(round))})
		}
		return samples
	}
	if levels[1].check(series(func(round float64) float64 { return 10 + round })) == nil {
		t.Error("a leak passed")
	}
	if err := levels[1].check(series(func(round float64) float64 { return 10 * min(round, 4) })); err != nil {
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
			s := &soak{client: newClient(strings.TrimPrefix(server.URL, "http://")), history: newHistory()}
			// A hang-up may come before the reply, and then it has nothing to check.
			if c.act(s, t.Context(), rand.New(rand.NewPCG(1, 1))) == nil && c.name != "Hang-ups" {
				t.Errorf("%s passed with a wrong reply of status %d", c.name, status)
			}
			s.http.CloseIdleConnections()
		}
		server.Close()
	}
}

// A round is too short to show levels, but it makes and checks every kind of request.
func testSoakRound(t *testing.T, binary string) {
	r := &runner{options: options{timeout: time.Minute, binary: binary}}
	server, err := r.startServer(t.Context(), t.TempDir(), soakSettings...)
	if err != nil {
		t.Fatal(err)
	}
	defer server.stop()
	s := &soak{client: server.client, history: newHistory()}
	if _, err := s.writeBesideLongQuery(t.Context(), 300); err != nil {
		t.Error(err)
	}
	if err := s.putRules(t.Context()); err != nil {
		t.Fatal(err)
	}
	if err := s.round(t.Context(), 1, 500*time.Millisecond, make([]int, len(soakClients))); err != nil {
		t.Error(err)
	}
	if _, err := s.metricsAtRest(t.Context()); err != nil {
		t.Error(err)
	}
}
