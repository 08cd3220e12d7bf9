// Package testcert writes self-signed TLS certificates for tests.
package testcert

import (
	"crypto/ed25519"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"net"
	"net/http"
	"os"
	"testing"
	"time"
)

// Write is WriteExpiring for a certificate that is valid for an hour.
func Write(t *testing.T, name string) *http.Client {
	t.Helper()
	return WriteExpiring(t, name, time.Now().Add(time.Hour))
}

// WriteExpiring writes a new certificate for 127.0.0.1 to NAME.crt, and its key to NAME.key.
// It returns a client that trusts only that certificate and does not reuse connections.
func WriteExpiring(t *testing.T, name string, expiry time.Time) *http.Client {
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
	certificatePEM := pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: certificate})
	keyPEM := pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})
	must(os.WriteFile(name+".crt", certificatePEM, 0o600))
	must(os.WriteFile(name+".key", keyPEM, 0o600))

	roots := x509.NewCertPool()
	roots.AppendCertsFromPEM(certificatePEM)
	transport := &http.Transport{TLSClientConfig: &tls.Config{RootCAs: roots}, DisableKeepAlives: true}
	return &http.Client{Transport: transport}
}
