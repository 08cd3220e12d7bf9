package httpapi

import (
	"bytes"
	"cmp"
	"io"
	"net/http"
	"runtime"
	"runtime/pprof"
	"runtime/trace"
	"strconv"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
)

// profilesRoute serves the profiles that go tool pprof requests. This package avoids
// net/http/pprof, because importing it registers the profiles on http.DefaultServeMux. Any program
// that imports this package and serves that mux would then publish them without a token.
const profilesRoute = "/debug/pprof/{name...}"

const maxRecordingSeconds = 300

func serveProfile(w http.ResponseWriter, r *http.Request) error {
	name := r.PathValue("name")
	switch name {
	case "":
		names := "profile\ntrace\n"
		for _, profile := range pprof.Profiles() {
			names += profile.Name() + "\n"
		}
		return writeText(w, "text/plain; charset=utf-8", names)
	case "profile":
		return serveRecording(w, r, "30", pprof.StartCPUProfile, pprof.StopCPUProfile)
	case "trace":
		return serveRecording(w, r, "1", trace.Start, trace.Stop)
	}
	profile := pprof.Lookup(name)
	if profile == nil {
		return fault.New(fault.NotFound, "there is no profile %.40q; GET /debug/pprof/ lists them", name)
	}
	if r.URL.Query().Has("gc") {
		runtime.GC()
	}
	debugLevel, _ := strconv.Atoi(r.URL.Query().Get("debug")) // the default, 0, is the binary format
	return profile.WriteTo(w, debugLevel)
}

// serveRecording records a CPU profile or an execution trace for the number of seconds that the URL
// gives, and sends it.
func serveRecording(w http.ResponseWriter, r *http.Request, defaultSeconds string, start func(io.Writer) error, stop func()) error {
	seconds, err := strconv.Atoi(cmp.Or(r.URL.Query().Get("seconds"), defaultSeconds))
	if err != nil || seconds < 1 || seconds > maxRecordingSeconds {
		return fault.New(fault.BadRequest, "seconds must be a whole number from 1 to %d", maxRecordingSeconds)
	}
	var recording bytes.Buffer
	if err := start(&recording); err != nil {
		return fault.New(fault.Conflict, "another recording is under way: %w", err)
	}
	select {
	case <-time.After(time.Duration(seconds) * time.Second):
	case <-r.Context().Done():
	}
	stop()
	w.Header().Set("Content-Type", "application/octet-stream")
	_, err = recording.WriteTo(w)
	return err
}
