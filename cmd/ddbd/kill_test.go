package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"
)

var kills = flag.Int("kills", 20, "how many times TestKilledAtAnyMoment kills the server")

// bulkRows is too many for a load to edit its relation in place.
const bulkRows = 17_000

// series is a client whose every step makes one revision.
type series struct {
	name string
	step func(n int) (route, body string)
	// reached binds N to the last step that the database holds, and fails unless it
	// holds that step whole. It is empty for the one series that the revision reveals.
	reached string

	acknowledged, unacknowledged int
}

func csvRows(count int, row func(i int) string) string {
	var rows strings.Builder
	for i := range count {
		rows.WriteString(row(i) + "\n")
	}
	return rows.String()
}

func transactions(name string) *series {
	return &series{
		name: name,
		step: func(n int) (string, string) {
			return "POST /v1/facts", fmt.Sprintf(
				`{"delete": {"token": [[%[1]q, %[2]d]]}, "insert": {"token": [[%[1]q, %[3]d]], "log": [[%[1]q, "%[1]s %[3]d"]]}}`, name, n-1, n)
		},
		reached: fmt.Sprintf("findall(_T, token(%[1]s, _T), [N]), aggregate_all(count, log(%[1]s, _), N)", name),
	}
}

func killedSeries() []*series {
	programs := &series{
		name: "programs",
		step: func(n int) (string, string) {
			return "PUT /v1/programs/p", fmt.Sprintf("version(%d, f(v%[1]d)).", n)
		},
		reached: "version(N, f(_V)), atom_concat(v, N, _V)",
	}
	replacements := &series{
		name: "replacing loads",
		step: func(n int) (string, string) {
			return "POST /v1/relations/latest?mode=replace&header=false", csvRows(bulkRows, func(i int) string { return fmt.Sprint(n, ",a", i+100*n) })
		},
		reached: fmt.Sprintf("once(latest(N, _)), aggregate_all(count, latest(N, _), %[1]d), aggregate_all(count, latest(_, _), %[1]d)", bulkRows),
	}
	// These loads go into the relation that the transactions write to.
	merges := &series{name: "merging loads", step: func(n int) (string, string) {
		return "POST /v1/relations/log?header=false&mode=" + []string{"delete", "append"}[n%2],
			csvRows(bulkRows, func(i int) string { return fmt.Sprint("bulk,b", i) })
	}}
	return []*series{transactions("left"), transactions("right"), programs, replacements, merges}
}

// advance reports whether the next step was acknowledged.
func (s *series) advance(p *process) bool {
	route, body := s.step(s.acknowledged + 1)
	reply := p.request(p.t.Context(), route, body)
	if strings.HasPrefix(reply, `{"error"`) {
		p.t.Errorf("%s: %s", s.name, reply)
	}
	if !strings.HasPrefix(reply, `{"revision"`) {
		return false
	}
	s.acknowledged++
	return true
}

// number returns N in the one answer to a goal, and the revision.
func (p *process) number(goal string) (n, revision int) {
	p.t.Helper()
	var result struct {
		Revision int
		Answers  []struct{ Bindings struct{ N int } }
	}
	reply := p.request(p.t.Context(), "POST /v1/query", fmt.Sprintf(`{"query": %q}`, goal))
	if err := json.Unmarshal([]byte(reply), &result); err != nil || len(result.Answers) != 1 {
		p.t.Fatalf("%s: %s", goal, reply)
	}
	return result.Answers[0].Bindings.N, result.Revision
}

func checkRecovery(p *process, all []*series) {
	if left, err := filepath.Glob("ddbd-data/*.tmp"); err != nil || len(left) > 0 {
		p.t.Fatalf("the start left %v: %v", left, err)
	}
	merged, unexplained := p.number("aggregate_all(count, log(bulk, _), N)")
	for _, s := range all {
		reached := unexplained
		if s.reached != "" {
			reached, _ = p.number(s.reached)
		} else if merged != reached%2*bulkRows {
			p.t.Fatalf("%d rows after step %d of the %s", merged, reached, s.name)
		}
		if reached != s.acknowledged && reached != s.acknowledged+1 {
			p.t.Fatalf("%s: step %d was acknowledged, and the database has step %d", s.name, s.acknowledged, reached)
		}
		s.unacknowledged += reached - s.acknowledged
		s.acknowledged, unexplained = reached, unexplained-reached
	}
}

func TestKilledAtAnyMoment(t *testing.T) {
	rounds := *kills
	if testing.Short() {
		rounds = 3
	}
	inFolderWith(t, nil)
	p, all := launchServer(t, nil), killedSeries()
	for _, s := range all {
		if !s.advance(p) {
			t.Fatalf("%s cannot start", s.name)
		}
	}
	window := 300 * time.Millisecond
	for round := range rounds {
		merges := all[len(all)-1]
		before := merges.acknowledged
		var clients sync.WaitGroup
		for _, s := range all {
			clients.Go(func() {
				for s.advance(p) {
				}
			})
		}
		time.Sleep(window/2 + rand.N(window/2))
		p.stop(os.Kill)
		clients.Wait()
		// On a machine of any speed, the kills gather around the end of a load.
		if merges.acknowledged == before {
			window += window / 4
		} else {
			window -= window / 4
		}
		if round%4 == 3 { // and once more, while it clears up or compacts
			again := launch(t, nil, [][]string{{"serve", "--listen", "127.0.0.1:0"}, {"compact"}}[round/4%2]...)
			time.Sleep(rand.N(100 * time.Millisecond))
			again.stop(os.Kill)
		}
		ddbd(t, 0, "verify")
		p = launchServer(t, nil)
		checkRecovery(p, all)
	}
	for _, s := range all {
		t.Logf("%s: %d steps, %d of them killed between commit and reply", s.name, s.acknowledged, s.unacknowledged)
	}
}
