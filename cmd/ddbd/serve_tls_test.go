package main

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"strings"
	"testing"
	"time"
)

// writeKeyPair makes NAME.crt and NAME.key, and returns a client that trusts that certificate alone.
func writeKeyPair(t *testing.T, name string) *http.Client {
	t.Helper()
	return writeKeyPairUntil(t, name, time.Now().Add(time.Hour))
}

func writeKeyPairUntil(t *testing.T, name string, expiry time.Time) *http.Client {
	t.Helper()
	must := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	public, private, err := ed25519.GenerateKey(nil)
	must(err)
	template := &x509.Certificate{NotAfter: expiry, IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	certificate, err := x509.CreateCertificate(rand.Reader, template, template, public, private)
	must(err)
	key, err := x509.MarshalPKCS8PrivateKey(private)
	must(err)
	certificate = pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})
	must(os.WriteFile(name+".crt", certificate, 0o600))
	must(os.WriteFile(name+".key", pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key}), 0o600))
	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(certificate)
	return &http.Client{Transport: &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}}
}

func TestTLSFollowsARenewal(t *testing.T) {
	inFolderWith(t, nil)
	first := writeKeyPair(t, "server")
	p := launchServer(t, []string{"DDBD_TLS_CERT=server.crt", "DDBD_TLS_KEY=server.key", "DDBD_AUTH_TOKEN=secret"})
	if !strings.HasPrefix(p.url, "https://") || !strings.Contains(p.curl, "Bearer $DDBD_TOKEN") || strings.Contains(p.curl, "secret") {
		t.Errorf("the start message has %s and %s", p.url, p.curl)
	}
	reaches := func(client *http.Client, url string) bool {
		response, err := client.Get(url + "/healthz")
		return err == nil && response.Body.Close() == nil && response.StatusCode == http.StatusOK
	}
	if !reaches(first, p.url) || reaches(first, strings.Replace(p.url, "https", "http", 1)) {
		t.Fatal("the server does not speak TLS alone")
	}
	if err := os.WriteFile("server.crt", []byte("half written"), 0o600); err != nil || !reaches(first, p.url) {
		t.Errorf("a bad renewal cost the old certificate: %v", err)
	}
	if second := writeKeyPair(t, "server"); !reaches(second, p.url) || reaches(first, p.url) {
		t.Error("the renewed certificate is not in use")
	}
}

func TestBadKeyPairStopsTheStart(t *testing.T) {
	inFolderWith(t, nil)
	writeKeyPair(t, "a")
	writeKeyPair(t, "b")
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
	client := writeKeyPair(t, "server")
	client.Transport.(*http.Transport).DisableKeepAlives = false // as Prometheus scrapes
	defer client.CloseIdleConnections()
	p := launchServer(t, []string{"DDBD_TLS_CERT=server.crt", "DDBD_TLS_KEY=server.key"})
	for _, expiry := range []time.Time{time.Now().Add(48 * time.Hour), time.Now().Add(96 * time.Hour)} {
		response, err := client.Get(p.url + "/metrics")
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
		writeKeyPairUntil(t, "server", expiry)
	}
}
