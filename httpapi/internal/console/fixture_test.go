package console_test

import (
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

// patience only keeps a failure from hanging.
const patience = 60 * time.Second

// fixture is a real server on an empty database, and a tab to open its console in.
type fixture struct {
	t   *testing.T
	db  *engine.DB
	url string
	tab context.Context
	// loads holds up each load while it is locked.
	loads sync.RWMutex
	// queries counts those that the server is working on.
	queries atomic.Int32
}

func start(t *testing.T, adjust ...func(*config.Config)) *fixture {
	t.Helper()
	f := &fixture{t: t, tab: newTab(t)}
	settings := config.Default()
	settings.Query.Timeout = 2 * patience
	for _, change := range adjust {
		change(&settings)
	}
	var err error
	if f.db, err = engine.Open("", engine.Options{}); err != nil {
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
	f.watch()
	return f
}

// refusal is the line that the browser logs for each error reply, which the console then shows.
var refusal = regexp.MustCompile(`^Failed to load resource: the server responded with a status of 4`)

// watch fails the test on an exception, a line in the log, as a breach of the
// Content-Security-Policy leaves, or a request to another server.
func (f *fixture) watch() {
	var mutex sync.Mutex
	var faults []string
	err := chromedp.Listen(f.tab, func(event any) {
		mutex.Lock()
		defer mutex.Unlock()
		switch e := event.(type) {
		case *runtime.EventExceptionThrown:
			faults = append(faults, (&chromedp.ExceptionError{ExceptionDetails: e.ExceptionDetails}).Error())
		case *runtime.EventConsoleAPICalled:
			faults = append(faults, fmt.Sprintf("a call of console.%s", e.Type))
		case *log.EventEntryAdded:
			isRefusal := refusal.MatchString(e.Entry.Text) && strings.HasPrefix(e.Entry.URL, f.url+"/v1/")
			if e.Entry.Level != "verbose" && !isRefusal {
				faults = append(faults, e.Entry.Text+" "+e.Entry.URL)
			}
		case *network.EventRequestWillBeSent:
			if !strings.HasPrefix(e.Request.URL, f.url+"/") {
				faults = append(faults, "a request for "+e.Request.URL)
			}
		}
	})
	f.must(err)
	f.t.Cleanup(func() {
		mutex.Lock()
		defer mutex.Unlock()
		for _, fault := range faults {
			f.t.Errorf("the browser reports: %s", fault)
		}
	})
}

func (f *fixture) must(err error) {
	f.t.Helper()
	if err != nil {
		f.t.Fatal(err)
	}
}

func (f *fixture) put(name, source string) {
	f.t.Helper()
	_, err := f.db.PutProgram(f.t.Context(), name, source)
	f.must(err)
}

func (f *fixture) putExample(name string) {
	f.t.Helper()
	source, err := examples.Files.ReadFile(name + ".pl")
	f.must(err)
	f.put(name, string(source))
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
	for deadline := time.Now().Add(patience); ; time.Sleep(10 * time.Millisecond) {
		got := get()
		if got == want {
			return
		}
		if time.Now().After(deadline) {
			f.picture("failed-" + strings.ReplaceAll(f.t.Name(), "/", "-"))
			f.t.Fatalf("%s\n got %.2000v\nwant %.2000v", what, got, want)
		}
	}
}
