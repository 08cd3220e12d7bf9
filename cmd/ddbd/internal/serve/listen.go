package serve

import (
	"crypto/tls"
	"errors"
	"fmt"
	"net"
	"syscall"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/internal/loopback"
)

func hasToken(settings config.Config) bool {
	return settings.Auth.Token != "" || settings.Auth.ReadToken != ""
}

// checkExposure refuses an address that other machines can reach, unless a token is configured or
// insecure is set.
func checkExposure(settings config.Config, insecure bool) error {
	if insecure || hasToken(settings) || loopback.Is(settings.Listen) {
		return nil
	}
	return fmt.Errorf("refusing to listen on %s, where others could read and write without a token; "+
		"set auth.token (DDBD_AUTH_TOKEN), listen on 127.0.0.1, or give --insecure", settings.Listen)
}

// listen opens the configured address, with TLS unless pair is nil.
func listen(settings config.Config, pair *keyPair) (net.Listener, error) {
	listener, err := net.Listen("tcp", settings.Listen)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("%w; choose another address with --listen or, if ddbd serves there, send it files with 'ddbd load'", err)
	}
	if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	if pair == nil {
		return listener, nil
	}
	return tls.NewListener(listener, &tls.Config{
		GetCertificate: pair.getCertificate,
		MinVersion:     tls.VersionTLS12,
		NextProtos:     []string{"http/1.1"},
	}), nil
}

// localURL returns a URL that reaches the listener at address from this machine.
func localURL(address *net.TCPAddr, settings config.Config) string {
	if address.IP.IsUnspecified() {
		address = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: address.Port}
	}
	if settings.TLS.Cert != "" {
		return "https://" + address.String()
	}
	return "http://" + address.String()
}
