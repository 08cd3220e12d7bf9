package main

import (
	"cmp"
	"context"
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"net"
	"net/http"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi/client"
	"github.com/ddbd/ddbd/internal/reply"
)

// serverFlags say how to reach a server.
type serverFlags struct{ url, token, authority string }

func defaultServer() string { return "http://" + config.Default().Listen }

func addServerFlags(command *cobra.Command) *serverFlags {
	s, flags := new(serverFlags), command.Flags()
	flags.StringVar(&s.url, "server", "", "the server's `URL` (default $DDBD_SERVER, or "+defaultServer()+")")
	flags.StringVar(&s.token, "token", "", "a bearer `TOKEN` for the server (default $DDBD_TOKEN)")
	flags.StringVar(&s.authority, "cacert", "", "a PEM `FILE` of the authorities to trust for an https server (default $DDBD_CACERT)")
	return s
}

func (s *serverFlags) given() bool { return *s != serverFlags{} }

func (s *serverFlags) address() string {
	return cmp.Or(s.url, os.Getenv("DDBD_SERVER"), defaultServer())
}

// connect makes no request yet.
func (s *serverFlags) connect() (*client.Client, error) {
	server, err := client.New(s.address(), cmp.Or(s.token, os.Getenv("DDBD_TOKEN")))
	path := cmp.Or(s.authority, os.Getenv("DDBD_CACERT"))
	if err != nil || path == "" {
		return server, err
	}
	if s.authority != "" && !strings.HasPrefix(strings.ToLower(s.address()), "https://") {
		return nil, fmt.Errorf("--cacert is for an https:// server, which %s is not", s.address())
	}
	certificates, err := os.ReadFile(path)
	if err != nil {
		return nil, failed(fmt.Errorf("the authorities to trust cannot be read: %w", err))
	}
	trusted := x509.NewCertPool()
	if !trusted.AppendCertsFromPEM(certificates) {
		return nil, failed(fmt.Errorf("%s holds no certificate in PEM form", path))
	}
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.TLSClientConfig = &tls.Config{RootCAs: trusted}
	server.Transport = transport
	return server, nil
}

// isAboutTheServer is true of an error that no text or file is to blame for.
func isAboutTheServer(err error) bool {
	code := codeOf(err)
	return code == "unavailable" || code == "unauthorized" || code == "forbidden" || code == "overloaded"
}

func codeOf(err error) string {
	if known, ok := errors.AsType[*engine.Error](err); ok {
		return known.Code
	}
	return ""
}

// connectionAdvice returns the mend, in flags, for an error in reaching a server.
func connectionAdvice(err error) string {
	network, _ := errors.AsType[*net.OpError](err)
	switch code := codeOf(err); {
	case code == "unauthorized":
		return "Give the server's token with --token, or in DDBD_TOKEN."
	case code != "unavailable":
		return ""
	case errors.As(err, new(x509.UnknownAuthorityError)):
		return "If a private authority signed the server's certificate, name its PEM file with --cacert, or in DDBD_CACERT."
	case network != nil && network.Op == "dial":
		return "Start a server with 'ddbd serve', or name a running one with --server. 'ddbd run' needs none, nor does 'ddbd explain' with files."
	case errors.Is(err, http.ErrSchemeMismatch):
		return "This server has no TLS; write its address with http://."
	}
	return ""
}

// A remoteDatabase is a server's.
type remoteDatabase struct{ *client.Client }

func (db remoteDatabase) answer(ctx context.Context, query engine.Query) (reply.Reply, error) {
	r, err := db.Query(ctx, query)
	if err != nil {
		return reply.Reply{}, err
	}
	return reply.Reply{Summary: r.Summary, Answers: r.Answers(), Elapsed: r.Elapsed}, nil
}
