package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"runtime"
	"strings"
	"syscall"
	"testing"
	"time"
)

const endlessQuery = `{"query": "between(1, 1000000000000000, _), fail"}`

func TestRestartKeepsFactsAndPrograms(t *testing.T) {
	inFolderWith(t, map[string]string{"game.pl": game, "move.csv": "from,to\n1,2\n"})
	proc := launchServer(t, []string{"DDBD=/some/binary"}, "game.pl", "move.csv")
	wantIn(t, proc.runExampleQuery(), `"answers":[{"bindings":{"P":1},"truth":"true"}]`)
	proc.expect("POST /v1/facts", `{"insert": {"move": [[2, 3]]}}`, `"inserted":1`)
	proc.expect("PUT /v1/programs/extra", "winners(L) :- findall(P, win(P), L).", `"revision"`)
	proc.expect("PUT /v1/programs/extra", "winners(", "syntax_error")
	proc.expect("POST /v1/facts", `{"insert": {"move": [[3, 4], [4, {"var": "X"}]]}}`, "bad_data")
	proc.expect("POST /v1/relations/move", "from,to\n3,4\n5\n", "bad_data")
	if status := proc.stop(syscall.SIGTERM); status != 0 {
		t.Errorf("status %d after SIGTERM", status)
	}

	for _, files := range [][]string{{"move.csv", "game.pl"}, nil} {
		proc = launchServer(t, nil, files...)
		proc.expect("POST /v1/query", `{"query": "winners(L)"}`, `{"L":[2]}`)
		proc.awaitMetric("ddbd_facts 2")
		proc.stop(os.Kill)
	}
}

func TestPredicateMayMoveBetweenFiles(t *testing.T) {
	inFolderWith(t, map[string]string{"old/a.pl": "p(1).", "old/b.pl": "q(1).", "a.pl": "p(2). q(2).", "b.pl": "r(2)."})
	launchServer(t, nil, "old/a.pl", "old/b.pl").stop(os.Interrupt)
	launchServer(t, nil, "a.pl", "b.pl").expect("POST /v1/query", `{"query": "q(X)"}`, `{"X":2}`)
}

func TestExampleQueryHasAnswers(t *testing.T) {
	for name, c := range map[string]struct{ file, content, want string }{
		"comment":   {"a.pl", "% ?- absent.\n% ?- p(3).\n%?- p(X), X > 1.\np(1). p(2).", `"answers":[{"bindings":{"X":2}`},
		"relation":  {"Order Lines.csv", "id,item\n1,tea\n", `{"Id":1,"Item":"tea"}`},
		"predicate": {"a.pl", "a(X) :- X > 1.\nb(X) :- between(1, 1000000, X).", `"count":10`},
		"nothing":   {"a.pl", "", `"hello"`},
	} {
		t.Run(name, func(t *testing.T) {
			inFolderWith(t, map[string]string{c.file: c.content})
			wantIn(t, launchServer(t, nil, c.file).runExampleQuery(), c.want)
		})
	}
}

func TestSettingsReachTheServer(t *testing.T) {
	inFolderWith(t, map[string]string{"ddbd.toml": "data = 'elsewhere'\nlog.format = 'json'\nlog.level = 'debug'\n"})
	proc := launchServer(t, []string{"DDBD_QUERY_TIMEOUT=20ms"}, "--config", "ddbd.toml")
	proc.expect("POST /v1/query", endlessQuery, `"code":"timeout"`)
	wantIn(t, proc.awaitLine(`"msg":"request"`), `"route":"/v1/query","status":422`)
	if _, err := os.Stat("elsewhere"); err != nil {
		t.Error(err)
	}

	_, stderr := ddbd(t, 1, "serve", "--listen", strings.TrimPrefix(proc.url, "http://"))
	wantIn(t, stderr, "--listen")
}

func TestQueryStopsWhenItsClientLeaves(t *testing.T) {
	inFolderWith(t, nil)
	proc := launchServer(t, []string{"DDBD_QUERY_TIMEOUT=1h"})
	ctx, leave := context.WithCancel(t.Context())
	go proc.request(ctx, "POST /v1/query", endlessQuery)
	proc.awaitMetric("ddbd_queries_in_flight 1")
	leave()
	proc.awaitMetric(`ddbd_queries_total{outcome="cancelled"} 1`)
}

func TestShutdownAnswersAQueryThatWillNotEnd(t *testing.T) {
	inFolderWith(t, nil)
	proc := launchServer(t, []string{"DDBD_QUERY_TIMEOUT=1h", "DDBD_HTTP_DRAIN_TIMEOUT=50ms"})
	replied := make(chan string, 1)
	go func() { replied <- proc.request(t.Context(), "POST /v1/query", endlessQuery) }()
	proc.awaitMetric("ddbd_queries_in_flight 1")
	if status := proc.stop(os.Interrupt); status != 0 {
		t.Errorf("status %d", status)
	}
	wantIn(t, <-replied, `"code":"cancelled"`, "shutting down")
}

func TestShutdownFinishesALoadAndRefusesNewWork(t *testing.T) {
	inFolderWith(t, nil)
	proc := launchServer(t, []string{"DDBD_HTTP_DRAIN_TIMEOUT=1h"})
	upload := dialServer(t, proc)
	fmt.Fprint(upload, "POST /v1/relations/n HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 6\r\n\r\n")
	if _, err := upload.Read(make([]byte, 64)); err != nil { // the handler has begun to read
		t.Fatal(err)
	}
	if err := proc.command.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	for proc.request(t.Context(), "GET /readyz", "") == "ok\n" {
		time.Sleep(time.Millisecond)
	}
	proc.expect("GET /readyz", "", `"overloaded"`)
	proc.expect("POST /v1/query", `{"query": "true"}`, "shutting down")
	proc.expect("GET /healthz", "", "ok")

	fmt.Fprint(upload, "n\n1\n2\n")
	reply, _ := io.ReadAll(upload) // until the server closes
	wantIn(t, string(reply), `"inserted":2`)
	if err := proc.command.Wait(); err != nil {
		t.Error(err)
	}
	launchServer(t, nil).awaitMetric("ddbd_facts 2")
}

func dialServer(t *testing.T, proc *process) net.Conn {
	t.Helper()
	connection, err := net.Dial("tcp", strings.TrimPrefix(proc.url, "http://"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { connection.Close() })
	return connection
}

func TestStalledHeadersAreCutOff(t *testing.T) {
	inFolderWith(t, nil)
	connection := dialServer(t, launchServer(t, []string{"DDBD_HTTP_HEADER_TIMEOUT=50ms"}))
	fmt.Fprint(connection, "GET /healthz HTTP/1.1\r\n")
	_ = connection.SetReadDeadline(time.Now().Add(8 * time.Second)) // shorter than the default header timeout
	if _, err := io.ReadAll(connection); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("the connection is still open")
	}
}

func TestMemoryOfARunawayQueryGoesBackToTheSystem(t *testing.T) {
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("fills 400 MiB, and reads the process's size from /proc")
	}
	inFolderWith(t, map[string]string{"nat.pl": "nat(0). nat(N) :- nat(M), N is M + 1."})
	proc := launchServer(t, []string{"DDBD_QUERY_TOTAL_MEMORY=400MiB", "DDBD_QUERY_TIMEOUT=1h"}, "nat.pl")
	proc.expect("POST /v1/query", `{"query": "nat(N), N < 0"}`, `"resource_error"`, "400 MiB of memory (query.total_memory)", "nat/1")
	kilobytes := func(field string) (n int) {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", proc.command.Process.Pid))
		_, rest, _ := strings.Cut(string(status), field+":")
		if _, err := fmt.Sscan(rest, &n); err != nil {
			t.Fatal(err)
		}
		return n
	}
	// The runtime's own collection would come after two minutes.
	for deadline := time.Now().Add(time.Minute); kilobytes("VmRSS") > kilobytes("VmHWM")/3; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("the process still holds %d kB of %d", kilobytes("VmRSS"), kilobytes("VmHWM"))
		}
	}
	proc.expect("POST /v1/query", `{"query": "X is 1 + 1"}`, `{"X":2}`)
}
