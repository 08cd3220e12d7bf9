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

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
)

const endless = `{"query": "between(1, 1000000000000000, _), fail"}`

func TestRestartKeepsFactsAndPrograms(t *testing.T) {
	inFolderWith(t, map[string]string{"game.pl": game, "move.csv": "from,to\n1,2\n"})
	p := launchServer(t, []string{"DDBD=/some/binary"}, "game.pl", "move.csv")
	wantIn(t, p.pasteCurl(), `"answers":[{"bindings":{"P":1},"truth":"true"}]`)
	p.expect("POST /v1/facts", `{"insert": {"move": [[2, 3]]}}`, `"inserted":1`)
	p.expect("PUT /v1/programs/extra", "winners(L) :- findall(P, win(P), L).", `"revision"`)
	p.expect("PUT /v1/programs/extra", "winners(", "syntax_error")
	p.expect("POST /v1/facts", `{"insert": {"move": [[3, 4], [4, {"var": "X"}]]}}`, "bad_data")
	p.expect("POST /v1/relations/move", "from,to\n3,4\n5\n", "bad_data")
	if status := p.stop(syscall.SIGTERM); status != 0 {
		t.Errorf("status %d after SIGTERM", status)
	}

	for _, files := range [][]string{{"move.csv", "game.pl"}, nil} {
		p = launchServer(t, nil, files...)
		p.expect("POST /v1/query", `{"query": "winners(L)"}`, `{"L":[2]}`)
		p.awaitMetric("ddbd_facts 2")
		p.stop(os.Kill)
	}
}

func TestPredicateMayMoveBetweenFiles(t *testing.T) {
	inFolderWith(t, map[string]string{"old/a.pl": "p(1).", "old/b.pl": "q(1).", "a.pl": "p(2). q(2).", "b.pl": "r(2)."})
	launchServer(t, nil, "old/a.pl", "old/b.pl").stop(os.Interrupt)
	launchServer(t, nil, "a.pl", "b.pl").expect("POST /v1/query", `{"query": "q(X)"}`, `{"X":2}`)
}

func TestSuggestedQueryHasAnswers(t *testing.T) {
	for name, c := range map[string]struct{ file, content, want string }{
		"comment":   {"a.pl", "% ?- absent.\n% ?- p(3).\n%?- p(X), X > 1.\np(1). p(2).", `"answers":[{"bindings":{"X":2}`},
		"relation":  {"Order Lines.csv", "id,item\n1,tea\n", `{"Id":1,"Item":"tea"}`},
		"predicate": {"a.pl", "a(X) :- X > 1.\nb(X) :- between(1, 1000000, X).", `"count":10`},
		"nothing":   {"a.pl", "", `"hello"`},
	} {
		t.Run(name, func(t *testing.T) {
			inFolderWith(t, map[string]string{c.file: c.content})
			wantIn(t, launchServer(t, nil, c.file).pasteCurl(), c.want)
		})
	}
}

func TestSettingsReachTheServer(t *testing.T) {
	inFolderWith(t, map[string]string{"ddbd.toml": "data = 'elsewhere'\nlog.format = 'json'\nlog.level = 'debug'\n"})
	p := launchServer(t, []string{"DDBD_QUERY_TIMEOUT=20ms"}, "--config", "ddbd.toml")
	p.expect("POST /v1/query", endless, `"code":"timeout"`)
	wantIn(t, p.awaitLine(`"msg":"request"`), `"route":"/v1/query","status":422`)
	if _, err := os.Stat("elsewhere"); err != nil {
		t.Error(err)
	}

	_, stderr := ddbd(t, 1, "serve", "--listen", strings.TrimPrefix(p.url, "http://"))
	wantIn(t, stderr, "--listen")
}

func TestCacheOfSizeZeroIsOff(t *testing.T) {
	settings := config.Default()
	settings.Cache.Tables, settings.Cache.Indexes, settings.Query.Memory, settings.Query.TotalMemory = 0, 5, 7, 9
	if got := engineOptions(settings); got != (engine.Options{TableCacheBytes: -1, IndexCacheBytes: 5, QueryMemory: 7, TotalQueryMemory: 9}) {
		t.Errorf("got %+v", got)
	}
}

func TestOtherMachinesNeedATokenOrInsecure(t *testing.T) {
	settings := config.Config{Listen: ":7654"}
	if checkExposure(settings, false) == nil || checkExposure(settings, true) != nil {
		t.Error("--insecure does not decide whether other machines may connect")
	}
	settings.Auth.Token = "secret"
	if err := checkExposure(settings, false); err != nil {
		t.Error(err)
	}
}

func TestQueryStopsWhenItsClientLeaves(t *testing.T) {
	inFolderWith(t, nil)
	p := launchServer(t, []string{"DDBD_QUERY_TIMEOUT=1h"})
	ctx, leave := context.WithCancel(t.Context())
	go p.request(ctx, "POST /v1/query", endless)
	p.awaitMetric("ddbd_queries_in_flight 1")
	leave()
	p.awaitMetric(`ddbd_queries_total{outcome="cancelled"} 1`)
}

func TestShutdownAnswersAQueryThatWillNotEnd(t *testing.T) {
	inFolderWith(t, nil)
	p := launchServer(t, []string{"DDBD_QUERY_TIMEOUT=1h", "DDBD_HTTP_DRAIN_TIMEOUT=50ms"})
	replied := make(chan string, 1)
	go func() { replied <- p.request(t.Context(), "POST /v1/query", endless) }()
	p.awaitMetric("ddbd_queries_in_flight 1")
	if status := p.stop(os.Interrupt); status != 0 {
		t.Errorf("status %d", status)
	}
	wantIn(t, <-replied, `"code":"cancelled"`, "shutting down")
}

func TestShutdownFinishesALoadAndRefusesNewWork(t *testing.T) {
	inFolderWith(t, nil)
	p := launchServer(t, []string{"DDBD_HTTP_DRAIN_TIMEOUT=1h"})
	upload := dialServer(t, p)
	fmt.Fprint(upload, "POST /v1/relations/n HTTP/1.1\r\nHost: localhost\r\nExpect: 100-continue\r\nContent-Length: 6\r\n\r\n")
	if _, err := upload.Read(make([]byte, 64)); err != nil { // the handler has begun to read
		t.Fatal(err)
	}
	if err := p.command.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	for p.request(t.Context(), "GET /readyz", "") == "ok\n" {
		time.Sleep(time.Millisecond)
	}
	p.expect("GET /readyz", "", `"overloaded"`)
	p.expect("POST /v1/query", `{"query": "true"}`, "shutting down")
	p.expect("GET /healthz", "", "ok")

	fmt.Fprint(upload, "n\n1\n2\n")
	reply, _ := io.ReadAll(upload) // until the server closes
	wantIn(t, string(reply), `"inserted":2`)
	if err := p.command.Wait(); err != nil {
		t.Error(err)
	}
	launchServer(t, nil).awaitMetric("ddbd_facts 2")
}

func dialServer(t *testing.T, p *process) net.Conn {
	t.Helper()
	connection, err := net.Dial("tcp", strings.TrimPrefix(p.url, "http://"))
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
	_ = connection.SetReadDeadline(time.Now().Add(8 * time.Second)) // short of the default
	if _, err := io.ReadAll(connection); errors.Is(err, os.ErrDeadlineExceeded) {
		t.Error("the connection is still open")
	}
}

func TestMemoryOfARunawayQueryGoesBackToTheSystem(t *testing.T) {
	if testing.Short() || runtime.GOOS != "linux" {
		t.Skip("fills 400 MiB, and reads what Linux says of the process")
	}
	inFolderWith(t, map[string]string{"nat.pl": "nat(0). nat(N) :- nat(M), N is M + 1."})
	p := launchServer(t, []string{"DDBD_QUERY_TOTAL_MEMORY=400MiB", "DDBD_QUERY_TIMEOUT=1h"}, "nat.pl")
	p.expect("POST /v1/query", `{"query": "nat(N), N < 0"}`, `"resource_error"`, "400 MiB of memory (query.total_memory)", "nat/1")
	kilobytes := func(field string) (n int) {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.command.Process.Pid))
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
	p.expect("POST /v1/query", `{"query": "X is 1 + 1"}`, `{"X":2}`)
}
