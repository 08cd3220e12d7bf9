package main

import (
	"context"
	"os"
	"strings"
	"syscall"
	"testing"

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
		"relation":  {"Order Lines.csv", "id,item\n1,tea\n", `{"X1":1,"X2":"tea"}`},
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
	settings.Cache.Tables, settings.Cache.Indexes, settings.Query.Memory = 0, 5, 7
	if got := engineOptions(settings); got != (engine.Options{TableCacheBytes: -1, IndexCacheBytes: 5, QueryMemory: 7}) {
		t.Errorf("got %+v", got)
	}
}

func TestInsecureAllowsAnyAddress(t *testing.T) {
	if checkExposure(":7654", false) == nil || checkExposure(":7654", true) != nil {
		t.Error("--insecure does not decide whether other machines may connect")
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
	if testing.Short() {
		t.Skip("waits for the time that requests get to finish")
	}
	inFolderWith(t, nil)
	p := launchServer(t, []string{"DDBD_QUERY_TIMEOUT=1h"})
	replied := make(chan string, 1)
	go func() { replied <- p.request(t.Context(), "POST /v1/query", endless) }()
	p.awaitMetric("ddbd_queries_in_flight 1")
	if status := p.stop(os.Interrupt); status != 0 {
		t.Errorf("status %d", status)
	}
	wantIn(t, <-replied, `"code":"cancelled"`)
}
