package main

import (
	"crypto/tls"
	"fmt"
	"io"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/testcert"
)

func TestTLSFollowsARenewal(t *testing.T) {
	inFolderWith(t, nil)
	first := testcert.Write(t, "server")
	proc := launchServer(t, []string{"DDBD_TLS_CERT=server.crt", "DDBD_TLS_KEY=server.key", "DDBD_AUTH_TOKEN=secret"})
	if !strings.HasPrefix(proc.url, "https://") || !strings.Contains(proc.curl, "Bearer $DDBD_TOKEN") || strings.Contains(proc.curl, "secret") {
		t.Errorf("the start message has %s and %s", proc.url, proc.curl)
	}
	reaches := func(client *http.Client, url string) bool {
		response, err := client.Get(url + "/healthz")
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
	}
	if !reaches(first, proc.url) || reaches(first, strings.Replace(proc.url, "https", "http", 1)) {
		t.Fatal("the server does not answer over TLS only")
	}
	if err := os.WriteFile("server.crt", []byte("half written"), 0o600); err != nil || !reaches(first, proc.url) {
		t.Errorf("the old certificate was lost after a bad renewal: %v", err)
	}
	if second := testcert.Write(t, "server"); !reaches(second, proc.url) || reaches(first, proc.url) {
		t.Error("the renewed certificate is not in use")
	}
}

func TestBadKeyPairStopsTheStart(t *testing.T) {
	inFolderWith(t, nil)
	testcert.Write(t, "a")
	testcert.Write(t, "b")
	t.Setenv("DDBD_TLS_CERT", "a.crt")
	for key, want := range map[string]string{"b.key": "does not match", "absent.key": "absent.key"} {
		t.Setenv("DDBD_TLS_KEY", key)
		_, stderr := ddbd(t, 1, "serve", "--listen", "127.0.0.1:0")
		wantIn(t, stderr, "tls.key", want)
	}
	if _, err := os.Stat("ddbd-data"); err == nil {
		t.Error("a start that failed made a database")
	}
}

func TestExpiryMetricFollowsARenewalWithoutANewConnection(t *testing.T) {
	inFolderWith(t, nil)
	client := testcert.Write(t, "server")
	client.Transport.(*http.Transport).DisableKeepAlives = false // Prometheus keeps its connection open
	defer client.CloseIdleConnections()
	proc := launchServer(t, []string{"DDBD_TLS_CERT=server.crt", "DDBD_TLS_KEY=server.key"})
	for _, expiry := range []time.Time{time.Now().Add(48 * time.Hour), time.Now().Add(96 * time.Hour)} {
		response, err := client.Get(proc.url + "/metrics")
		if err != nil {
			t.Fatal(err)
		}
		page, err := io.ReadAll(response.Body)
		response.Body.Close()
		if err != nil {
			t.Fatal(err)
		}
		onDisk, err := tls.LoadX509KeyPair("server.crt", "server.key")
		if err != nil {
			t.Fatal(err)
		}
		want := fmt.Sprintln("ddbd_tls_certificate_expiry_timestamp_seconds", float64(onDisk.Leaf.NotAfter.Unix()))
		if !strings.Contains(string(page), want) {
			t.Errorf("the metrics lack %s", want)
		}
		testcert.WriteExpiring(t, "server", expiry)
	}
}
