package main

import (
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"sync"
	"syscall"

	"github.com/ddbd/ddbd/config"
)

// listen takes the port, with TLS if that is configured.
func listen(settings config.Config, log *slog.Logger) (net.Listener, error) {
	pair := &keyPair{certFile: settings.TLS.Cert, keyFile: settings.TLS.Key, log: log}
	if pair.certFile != "" {
		if err := pair.load(); err != nil {
			return nil, err
		}
	}
	listener, err := net.Listen("tcp", settings.Listen)
	if errors.Is(err, syscall.EADDRINUSE) {
		return nil, fmt.Errorf("%w; choose another address with --listen or, if ddbd serves there, send it files with 'ddbd load'", err)
	} else if err != nil {
		return nil, fmt.Errorf("%w; choose another address with --listen", err)
	}
	if pair.certFile == "" {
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
	tried       string // the stamp of the files at the last load, good or bad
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
	p.tried = p.stamp()
	certificate, err := tls.LoadX509KeyPair(p.certFile, p.keyFile)
	if err != nil {
		return fmt.Errorf("tls.cert (%.200s) and tls.key (%.200s) must be a certificate and its key, in PEM: %w", p.certFile, p.keyFile, err)
	}
	p.certificate = &certificate
	return nil
}

func (p *keyPair) current(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.stamp() != p.tried {
		if err := p.load(); err != nil {
			p.log.Warn("keeping the old certificate", "error", err)
		} else {
			p.log.Info("certificate reloaded", "file", p.certFile)
		}
	}
	return p.certificate, nil
}
