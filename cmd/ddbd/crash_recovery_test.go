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

var kills = flag.Int("kills", 20, "how many times the tests of recovery kill the server")

// bulkRows is a number of rows large enough that a load rebuilds its relation instead of editing
// it in place.
const bulkRows = 17_000

// A writer is a client that makes numbered writes, called steps. Each step creates one revision.
type writer struct {
	name string
	step func(n int) (route, body string)
	// lastStepGoal binds N to the last step that the database holds, and fails if the database
	// holds only part of that step. It is empty for the last writer, whose step is worked out
	// from the revisions that the other writers do not account for.
	lastStepGoal string
	// hasKeys says that each step has an idempotency key, and is retried after a kill.
	hasKeys bool

	replies []acknowledgement

	acknowledged   int // the last step known to be committed
	unacknowledged int // how many steps were committed without a reply
}

// An acknowledgement is the reply to a step.
type acknowledgement struct {
	step, revision int
	text           string
}

func csvRows(count int, row func(i int) string) string {
	var rows strings.Builder
	for i := range count {
		rows.WriteString(row(i) + "\n")
	}
	return rows.String()
}

func newTransactionWriter(name string) *writer {
	return &writer{
		name: name,
		step: func(n int) (string, string) {
			return "POST /v1/facts", fmt.Sprintf(
				`{"delete": {"token": [[%[1]q, %[2]d]]}, "insert": {"token": [[%[1]q, %[3]d]], "log": [[%[1]q, "%[1]s %[3]d"]]}}`, name, n-1, n)
		},
		lastStepGoal: fmt.Sprintf("findall(_T, token(%[1]s, _T), [N]), aggregate_all(count, log(%[1]s, _), N)", name),
	}
}

func newWriters() []*writer {
	programs := &writer{
		name: "programs",
		step: func(n int) (string, string) {
			return "PUT /v1/programs/p", fmt.Sprintf("version(%d, f(v%[1]d)).", n)
		},
		lastStepGoal: "version(N, f(_V)), atom_concat(v, N, _V)",
	}
	replacements := &writer{
		name: "replacing loads",
		step: func(n int) (string, string) {
			return "POST /v1/relations/latest?mode=replace&header=false", csvRows(bulkRows, func(i int) string { return fmt.Sprint(n, ",a", i+100*n) })
		},
		lastStepGoal: fmt.Sprintf("once(latest(N, _)), aggregate_all(count, latest(N, _), %[1]d), aggregate_all(count, latest(_, _), %[1]d)", bulkRows),
	}
	// Applying a step of this writer twice would count it twice.
	counter := &writer{
		name: "transactions by rule",
		step: func(n int) (string, string) {
			if n == 1 {
				return "POST /v1/transactions", `{"insert": {"tally": [[1]], "counted": [[1]]}}`
			}
			return "POST /v1/transactions", `{"delete_where": [{"fact": "tally(_)"}], "insert_where": [
				{"fact": "tally(M)", "where": "tally(N), M is N + 1"}, {"fact": "counted(M)", "where": "tally(N), M is N + 1"}]}`
		},
		lastStepGoal: "findall(_T, tally(_T), [N]), aggregate_all(count, counted(_), N)",
		hasKeys:      true,
	}
	// These loads go into the relation that the transactions write to.
	merges := &writer{name: "merging loads", step: func(n int) (string, string) {
		return "POST /v1/relations/log?header=false&mode=" + []string{"delete", "append"}[n%2],
			csvRows(bulkRows, func(i int) string { return fmt.Sprint("bulk,b", i) })
	}}
	return []*writer{newTransactionWriter("left"), newTransactionWriter("right"), programs, replacements, counter, merges}
}

// advance sends the next step, and reports whether the server acknowledged it.
func (w *writer) advance(proc *process) bool {
	reply := w.send(proc, w.acknowledged+1)
	if strings.HasPrefix(reply, `{"error"`) {
		proc.t.Errorf("%s: %s", w.name, reply)
	}
	var revision int
	if _, err := fmt.Sscanf(reply, `{"revision":%d`, &revision); err != nil {
		return false
	}
	w.acknowledged++
	w.replies = append(w.replies, acknowledgement{w.acknowledged, revision, reply})
	return true
}

func (w *writer) send(proc *process, step int) (reply string) {
	route, body := w.step(step)
	if w.hasKeys {
		return proc.request(proc.t.Context(), route, body, fmt.Sprint("Idempotency-Key: ", w.name, " ", step))
	}
	return proc.request(proc.t.Context(), route, body)
}

// checkRetry repeats an acknowledged step and the one that the kill interrupted. Each must take
// effect exactly once, whether or not the latter had been committed.
func (w *writer) checkRetry(proc *process) {
	earlier := w.replies[rand.N(len(w.replies))]
	if reply := w.send(proc, earlier.step); reply != earlier.text {
		proc.t.Fatalf("%s: step %d got %s, and then %s", w.name, earlier.step, earlier.text, reply)
	}
	if reached, _ := proc.queryNumber(w.lastStepGoal, nil); reached > w.acknowledged {
		w.unacknowledged++
	}
	if !w.advance(proc) {
		proc.t.Fatalf("%s: the retry got no reply", w.name)
	}
	if reached, _ := proc.queryNumber(w.lastStepGoal, nil); reached != w.acknowledged {
		proc.t.Fatalf("%s: after a retry of step %d, the database has step %d", w.name, w.acknowledged, reached)
	}
}

// checkHistory checks that the revision of an acknowledged step still holds all of that step.
func (w *writer) checkHistory(proc *process) {
	earlier := w.replies[rand.N(len(w.replies))]
	if step, _ := proc.queryNumber(w.lastStepGoal, earlier.revision); step != earlier.step {
		proc.t.Fatalf("%s: revision %d was step %d, and is now step %d", w.name, earlier.revision, earlier.step, step)
	}
}

// queryNumber returns N in the one answer to a goal, and the revision. asOf is a revision or nil.
func (p *process) queryNumber(goal string, asOf any) (n, revision int) {
	p.t.Helper()
	var result struct {
		Revision int
		Answers  []struct{ Bindings struct{ N int } }
	}
	body, _ := json.Marshal(map[string]any{"query": goal, "as_of": asOf}) // if this fails, so does the query
	reply := p.request(p.t.Context(), "POST /v1/query", string(body))
	if err := json.Unmarshal([]byte(reply), &result); err != nil || len(result.Answers) != 1 {
		p.t.Fatalf("%s: %s", goal, reply)
	}
	return result.Answers[0].Bindings.N, result.Revision
}

// checkRecovery checks that a restarted server holds every acknowledged step, at most one more
// step per writer, and no partial step.
func checkRecovery(proc *process, writers []*writer) {
	if left, err := filepath.Glob("ddbd-data/*.tmp"); err != nil || len(left) > 0 {
		proc.t.Fatalf("the start left %v: %v", left, err)
	}
	for _, w := range writers {
		if w.hasKeys {
			w.checkRetry(proc)
		}
	}
	merged, revisionsLeft := proc.queryNumber("aggregate_all(count, log(bulk, _), N)", nil)
	for _, w := range writers {
		reached := revisionsLeft
		if w.lastStepGoal != "" {
			reached, _ = proc.queryNumber(w.lastStepGoal, nil)
			w.checkHistory(proc)
		} else if merged != reached%2*bulkRows {
			proc.t.Fatalf("%d rows after step %d of the %s", merged, reached, w.name)
		}
		if reached != w.acknowledged && reached != w.acknowledged+1 {
			proc.t.Fatalf("%s: step %d was acknowledged, and the database has step %d", w.name, w.acknowledged, reached)
		}
		w.unacknowledged += reached - w.acknowledged
		w.acknowledged = reached
		revisionsLeft -= reached
	}
}

func TestKilledAtAnyMoment(t *testing.T) {
	rounds := *kills
	if testing.Short() {
		rounds = 3
	}
	inFolderWith(t, nil)
	proc := launchServer(t, nil)
	writers := newWriters()
	for _, w := range writers {
		if !w.advance(proc) {
			t.Fatalf("%s cannot start", w.name)
		}
	}
	window := 300 * time.Millisecond
	for round := range rounds {
		merges := writers[len(writers)-1]
		before := merges.acknowledged
		var clients sync.WaitGroup
		for _, w := range writers {
			clients.Go(func() {
				for w.advance(proc) {
				}
			})
		}
		time.Sleep(window/2 + rand.N(window/2))
		proc.stop(os.Kill)
		clients.Wait()
		// Adapt the window to the machine's speed, so that the kills land near the end of a load.
		if merges.acknowledged == before {
			window += window / 4
		} else {
			window -= window / 4
		}
		if round%4 == 3 { // Also kill a server during its recovery, or a compaction.
			commands := [][]string{{"serve", "--listen", "127.0.0.1:0"}, {"compact"}}
			again := launch(t, nil, commands[round/4%2]...)
			time.Sleep(rand.N(100 * time.Millisecond))
			again.stop(os.Kill)
		}
		ddbd(t, 0, "verify")
		proc = launchServer(t, nil)
		checkRecovery(proc, writers)
	}
	for _, w := range writers {
		t.Logf("%s: %d steps, %d of them killed between commit and reply", w.name, w.acknowledged, w.unacknowledged)
	}
}
