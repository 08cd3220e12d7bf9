package deploy_test

import (
	"encoding/json"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi"
)

const readToken, writeToken = "reader", "writer"

func startServer(t *testing.T) *httptest.Server {
	settings := config.Default()
	settings.Auth.Token, settings.Auth.ReadToken = writeToken, readToken
	return startServerWith(t, settings)
}

func startServerWith(t *testing.T, settings config.Config) *httptest.Server {
	db, err := engine.Open("", engine.Options{})
	must(t, err)
	handler := httpapi.New(db, settings, slog.New(slog.NewTextHandler(t.Output(), nil)))
	handler.ReportCertificateExpiry(func() time.Time { return time.Now().AddDate(0, 3, 0) })
	server := httptest.NewServer(handler)
	t.Cleanup(func() {
		server.Close()
		must(t, db.Close())
	})
	return server
}

func post(t *testing.T, url, body string) {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, url, strings.NewReader(body))
	must(t, err)
	request.Header.Set("Authorization", "Bearer "+writeToken)
	response, err := http.DefaultClient.Do(request)
	must(t, err)
	defer response.Body.Close()
	if reply, _ := io.ReadAll(response.Body); response.StatusCode != http.StatusOK {
		t.Fatalf("%s: %s", url, reply)
	}
}

type prometheus struct {
	t   *testing.T
	url string
}

// startPrometheus runs Prometheus with prometheus.yml, changed to scrape target every second and to
// send the read token.
func startPrometheus(t *testing.T, target string) prometheus {
	dir := t.TempDir()
	settings := read(t, "prometheus.yml")
	for old, replacement := range map[string]string{
		"127.0.0.1:7654":                  target,
		"scrape_interval: 15s":            "scrape_interval: 1s",
		"# authorization:\n    # ":        "authorization:\n    ",
		"/etc/prometheus/ddbd-read-token": "token",
	} {
		if !strings.Contains(settings, old) {
			t.Fatalf("prometheus.yml no longer has %q", old)
		}
		settings = strings.Replace(settings, old, replacement, 1)
	}
	for name, content := range map[string]string{"prometheus.yml": settings, "alerts.yml": read(t, "alerts.yml"), "token": readToken} {
		must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}

	freePort, err := net.Listen("tcp", "127.0.0.1:0")
	must(t, err)
	must(t, freePort.Close())
	command := exec.CommandContext(t.Context(), "prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=data",
		"--web.listen-address="+freePort.Addr().String(), "--log.level=warn")
	command.Dir = dir
	command.Stderr = t.Output()
	must(t, command.Start())
	t.Cleanup(func() { _ = command.Wait() }) // the process is killed when the test's context ends

	p := prometheus{t, "http://" + freePort.Addr().String()}
	for deadline := time.Now().Add(time.Minute); !p.ready(); time.Sleep(50 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("Prometheus has not started")
		}
	}
	return p
}

func (p prometheus) ready() bool {
	response, err := http.Get(p.url + "/-/ready")
	return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
}

func (p prometheus) get(path string, data any) {
	p.t.Helper()
	response, err := http.Get(p.url + "/api/v1/" + path)
	must(p.t, err)
	defer response.Body.Close()
	reply := struct {
		Status, Error string
		Data          any
	}{Data: data}
	must(p.t, json.NewDecoder(response.Body).Decode(&reply))
	if reply.Status != "success" {
		p.t.Fatalf("%s: %s", path, reply.Error)
	}
}

// countSeries returns the number of series that a PromQL expression evaluates to.
func (p prometheus) countSeries(expression string) int {
	p.t.Helper()
	var data struct{ Result []json.RawMessage }
	p.get("query?query="+url.QueryEscape(expression), &data)
	return len(data.Result)
}
