package console_test

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/cdproto/log"
	"github.com/chromedp/cdproto/network"
	"github.com/chromedp/cdproto/runtime"
	"github.com/chromedp/chromedp"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/examples"
	"github.com/ddbd/ddbd/httpapi"
)

// waitTimeout bounds every wait. It exists only so that a failing test does not hang.
const waitTimeout = 60 * time.Second

// fixture is a real server on an empty database, and a tab to open its console in.
type fixture struct {
	t   *testing.T
	db  *engine.DB
	url string
	tab context.Context
	// While a test holds the write lock of loads, the server blocks every batch load.
	loads sync.RWMutex
	// queries counts the requests to /v1/query that are in progress.
	queries atomic.Int32
}

func start(t *testing.T, adjust ...func(*config.Config)) *fixture {
	t.Helper()
	f := &fixture{t: t, tab: newTab(t)}
	settings := config.Default()
	settings.Query.Timeout = 2 * waitTimeout
	for _, change := range adjust {
		change(&settings)
	}
	var err error
	f.db, err = engine.Open("", engine.Options{HistoryAge: cmp.Or(settings.History.Age, -1)})
	if err != nil {
		t.Fatal(err)
	}
	handler := httpapi.New(f.db, settings, slog.New(slog.DiscardHandler))
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if strings.HasPrefix(r.URL.Path, "/v1/relations/") {
			f.loads.RLock()
			defer f.loads.RUnlock()
		} else if r.URL.Path == "/v1/query" {
			f.queries.Add(1)
			defer f.queries.Add(-1)
		}
		handler.ServeHTTP(w, r)
	}))
	t.Cleanup(func() {
		server.CloseClientConnections()
		server.Close()
		f.db.Close()
	})
	f.url = server.URL
	f.failOnBrowserErrors()
	return f
}

// errorReplyLine matches the line that the browser logs for each 4xx reply. The console shows such
// errors to the user, so the line is expected.
var errorReplyLine = regexp.MustCompile(`^Failed to load resource: the server responded with a status of 4`)

// failOnBrowserErrors fails the test if the page throws an exception, makes a request to another
// server or causes a line in the browser's log, as a Content-Security-Policy violation does.
func (f *fixture) failOnBrowserErrors() {
	var mutex sync.Mutex
	var problems []string
	err := chromedp.Listen(f.tab, func(event any) {
		mutex.Lock()
		defer mutex.Unlock()
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			problems = append(problems, (&chromedp.ExceptionError{ExceptionDetails: e.ExceptionDetails}).Error())
		case *runtime.EventConsoleAPICalled:
			problems = append(problems, fmt.Sprintf("a call of console.%s", e.Type))
		case *log.EventEntryAdded:
			isErrorReply := errorReplyLine.MatchString(e.Entry.Text) && strings.HasPrefix(e.Entry.URL, f.url+"/v1/")
			if e.Entry.Level != "verbose" && !isErrorReply {
				problems = append(problems, e.Entry.Text+" "+e.Entry.URL)
			}
		case *network.EventRequestWillBeSent:
			isInline := strings.HasPrefix(e.Request.URL, "data:") // as is the browser's own icon in a field for a time
			if !isInline && !strings.HasPrefix(strings.TrimPrefix(e.Request.URL, "blob:"), f.url+"/") {
				problems = append(problems, "a request for "+e.Request.URL)
			}
		}
	})
	f.must(err)
	f.t.Cleanup(func() {
		mutex.Lock()
		defer mutex.Unlock()
		for _, problem := range problems {
			f.t.Errorf("the browser reports: %s", problem)
		}
	})
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) putProgram(name, source string) {
	f.t.Helper()
	_, err := f.db.PutProgram(f.t.Context(), name, source)
	f.must(err)
}

func (f *fixture) putExample(name string) {
	f.t.Helper()
	source, err := examples.Files.ReadFile(name + ".pl")
	f.must(err)
	f.putProgram(name, string(source))
}

func (f *fixture) load(name, csv string) {
	f.t.Helper()
	_, err := f.db.Load(f.t.Context(), name, strings.NewReader(csv), engine.LoadOptions{Format: "csv", Header: new(true)})
	f.must(err)
}

// programs returns the stored programs, each as "name: source".
func (f *fixture) programs() string {
	f.t.Helper()
	programs, err := f.db.Programs(f.t.Context())
	f.must(err)
	var all []string
	for _, program := range programs {
		all = append(all, program.Name+": "+program.Source)
	}
	return strings.Join(all, "; ")
}

func (f *fixture) count(goal string) int {
	f.t.Helper()
	result, err := f.db.Query(f.t.Context(), engine.Query{Goal: goal})
	f.must(err)
	return result.Count
}

// await polls until get returns what is wanted.
func await[T comparable](f *fixture, what string, want T, get func() T) {
	f.t.Helper()
	for deadline := time.Now().Add(waitTimeout); ; time.Sleep(10 * time.Millisecond) {
		got := get()
		if got == want {
			return
		}
		if time.Now().After(deadline) {
			f.screenshot("failed-" + strings.ReplaceAll(f.t.Name(), "/", "-"))
			f.t.Fatalf("%s\n got %.2000v\nwant %.2000v", what, got, want)
		}
	}
}
