package main

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"sync"
	"syscall"
	"time"

	"github.com/ddbd/ddbd/config"
)

// listen takes the port, with TLS unless pair is nil.
func listen(settings config.Config, pair *keyPair) (net.Listener, error) {
	listener, err := net.Listen("tcp", settings.Listen)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("%w; choose another address with --listen or, if ddbd serves there, send it files with 'ddbd load'", err)
	} else if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	if pair == nil {
		return listener, nil
	}
	return tls.NewListener(listener, &tls.Config{
		GetCertificate: pair.current, MinVersion: tls.VersionTLS12, NextProtos: []string{"http/1.1"},
	}), nil
}

// keyPair is a certificate that follows its files, so that a renewal needs no restart.
type keyPair struct {
	certFile, keyFile string
	log               *slog.Logger

	mu          sync.Mutex
	certificate *tls.Certificate
	loaded      string // the stamp of the files that the certificate came from
	lastFailure string // the stamp and the error of the last load, or "" if it succeeded
}

// loadKeyPair returns nil if TLS is not configured.
func loadKeyPair(settings config.Config, log *slog.Logger) (*keyPair, error) {
	if settings.TLS.Cert == "" {
		return nil, nil
	}
	pair := &keyPair{certFile: settings.TLS.Cert, keyFile: settings.TLS.Key, log: log}
	if err := pair.load(); err != nil {
		return nil, err
	}
	return pair, nil
}

func (p *keyPair) stamp() (stamp string) {
	for _, name := range []string{p.certFile, p.keyFile} {
		if info, err := os.Stat(name); err == nil {
			stamp += fmt.Sprintln(info.ModTime().UnixNano(), info.Size())
		}
	}
	return stamp
}

func (p *keyPair) load() error {
	stamp := p.stamp()
	certificate, err := tls.LoadX509KeyPair(p.certFile, p.keyFile)
	if err == nil && certificate.Leaf == nil { // GODEBUG can turn off the parsing of it
		certificate.Leaf, err = x509.ParseCertificate(certificate.Certificate[0])
	}
	if err != nil {
		return fmt.Errorf("tls.cert (%.200s) and tls.key (%.200s) must be a certificate and its key, in PEM: %w", p.certFile, p.keyFile, err)
	}
	p.certificate = &certificate
	p.loaded = stamp
	return nil
}

// loadAgain is load for a running server, which must not wait on a pipe that gave the first pair.
func (p *keyPair) loadAgain() error {
	for _, name := range []string{p.certFile, p.keyFile} {
		if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
			return fmt.Errorf("%.200s: only a regular file can be read again", name)
		}
	}
	return p.load()
}

// renew replaces the certificate if the files can be loaded. It logs a failure once, however
// often it recurs. The caller holds p.mu.
func (p *keyPair) renew() {
	err := p.loadAgain()
	if err == nil {
		p.lastFailure = ""
		p.log.Info("certificate reloaded", "file", p.certFile, "expires", p.certificate.Leaf.NotAfter)
		return
	}
	failure := p.stamp() + err.Error()
	if failure != p.lastFailure {
		p.lastFailure = failure
		p.log.Warn("keeping the old certificate", "error", err)
	}
}

// reload reads the files even if they seem unchanged, and always logs the outcome.
func (p *keyPair) reload() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.lastFailure = ""
	p.renew()
}

// latest returns the certificate in the files or, while they are bad, the last good one.
func (p *keyPair) latest() *tls.Certificate {
	p.mu.Lock()
	defer p.mu.Unlock()
	// What mends a failure, such as chown, may leave the stamp as it is, so every use tries again.
	if p.lastFailure != "" || p.stamp() != p.loaded {
		p.renew()
	}
	return p.certificate
}

func (p *keyPair) current(*tls.ClientHelloInfo) (*tls.Certificate, error) { return p.latest(), nil }

// expiry looks at the files too, since a scraper that keeps its connection makes no handshake.
func (p *keyPair) expiry() time.Time { return p.latest().Leaf.NotAfter }
