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

// profilesRoute serves what go tool pprof asks for. Importing net/http/pprof instead would
// publish the profiles, without a token, in any program that embeds this package and uses the default ServeMux.
const profilesRoute = "/debug/pprof/{name...}"

const longestRecording = 300 // seconds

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
		return record(w, r, "30", pprof.StartCPUProfile, pprof.StopCPUProfile)
	case "trace":
		return record(w, r, "1", trace.Start, trace.Stop)
	}
	profile := pprof.Lookup(name)
	if profile == nil {
		return fault.New(fault.NotFound, "there is no profile %.40q; GET /debug/pprof/ lists them", name)
	}
	if r.URL.Query().Has("gc") {
		runtime.GC()
	}
	detail, _ := strconv.Atoi(r.URL.Query().Get("debug")) // without one, the format is binary
	return profile.WriteTo(w, detail)
}

func record(w http.ResponseWriter, r *http.Request, fallback string, start func(io.Writer) error, stop func()) error {
	seconds, err := strconv.Atoi(cmp.Or(r.URL.Query().Get("seconds"), fallback))
	if err != nil || seconds < 1 || seconds > longestRecording {
		return fault.New(fault.BadRequest, "seconds must be a whole number from 1 to %d", longestRecording)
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
