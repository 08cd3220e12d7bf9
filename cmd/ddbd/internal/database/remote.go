package database

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"net/http"
	"os"
	"strings"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/diagnostic"
	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi/client"
	"github.com/ddbd/ddbd/internal/reply"
)

// A Remote is the database of a running server.
type Remote struct{ *client.Client }

// Query implements Database.
func (r Remote) Query(ctx context.Context, request engine.Query) (reply.Reply, error) {
	result, err := r.Client.Query(ctx, request)
	if err != nil {
		return reply.Reply{}, err
	}
	return reply.Reply{Summary: result.Summary, Answers: result.Answers(), Elapsed: result.Elapsed}, nil
}

// ServerOptions hold the flags that say how to reach a server. An empty field falls back on
// its environment variable: DDBD_SERVER, DDBD_TOKEN or DDBD_CACERT.
type ServerOptions struct {
	URL   string
	Token string
	// CACertFile is a PEM file of the certificate authorities to trust.
	CACertFile string
}

// DefaultURL returns the URL of a server that runs on this machine with the default settings.
func DefaultURL() string { return "http://" + config.Default().Listen }

// AnyGiven reports whether any of the flags was given. It ignores the environment.
func (o *ServerOptions) AnyGiven() bool { return *o != ServerOptions{} }

// Address returns the server's URL: from the flag, the environment or the default.
func (o *ServerOptions) Address() string {
	return cmp.Or(o.URL, os.Getenv("DDBD_SERVER"), DefaultURL())
}

// NewClient returns a client for the server. It makes no request, so it succeeds even if the
// server is down.
func (o *ServerOptions) NewClient() (*client.Client, error) {
	address := o.Address()
	server, err := client.New(address, cmp.Or(o.Token, os.Getenv("DDBD_TOKEN")))
	if err != nil {
		return nil, err
	}
	caCertFile := cmp.Or(o.CACertFile, os.Getenv("DDBD_CACERT"))
	if caCertFile == "" {
		return server, nil
	}
	isHTTPS := strings.HasPrefix(strings.ToLower(address), "https://")
	if o.CACertFile != "" && !isHTTPS {
		return nil, fmt.Errorf("--cacert is for an https:// server, which %s is not", address)
	}
	transport, err := transportTrusting(caCertFile)
	if err != nil {
		return nil, diagnostic.Failure(err)
	}
	server.Transport = transport
	return server, nil
}

// transportTrusting returns a transport that trusts only the authorities in a PEM file.
func transportTrusting(caCertFile string) (*http.Transport, error) {
	certificates, err := os.ReadFile(caCertFile)
	if err != nil {
		return nil, fmt.Errorf("the authorities to trust cannot be read: %w", err)
	}
	trusted := x509.NewCertPool()
	if !trusted.AppendCertsFromPEM(certificates) {
		return nil, fmt.Errorf("%s holds no certificate in PEM form", caCertFile)
	}
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.TLSClientConfig = &tls.Config{RootCAs: trusted}
	return transport, nil
}
