package serve

import (
	"crypto/tls"
	"crypto/x509"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/ddbd/ddbd/config"
)

// A keyPair is a TLS certificate and its key. It is reloaded when its files change, so that a
// renewal needs no restart.
type keyPair struct {
	certFile, keyFile string
	log               *slog.Logger

	mu          sync.Mutex
	certificate *tls.Certificate
	loadedStamp string // the fileStamp from when the certificate was loaded
	lastFailure string // the fileStamp and the error of the last reload, or "" if it succeeded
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

// fileStamp returns the modification times and sizes of the two files, to detect a change.
func (p *keyPair) fileStamp() (stamp string) {
	for _, name := range []string{p.certFile, p.keyFile} {
		if info, err := os.Stat(name); err == nil {
			stamp += fmt.Sprintln(info.ModTime().UnixNano(), info.Size())
		}
	}
	return stamp
}

func (p *keyPair) load() error {
	stamp := p.fileStamp()
	certificate, err := tls.LoadX509KeyPair(p.certFile, p.keyFile)
	if err == nil && certificate.Leaf == nil { // GODEBUG=x509keypairleaf=0 leaves Leaf unset
		certificate.Leaf, err = x509.ParseCertificate(certificate.Certificate[0])
	}
	if err != nil {
		return fmt.Errorf("tls.cert (%.200s) and tls.key (%.200s) must be a certificate and its key, in PEM: %w", p.certFile, p.keyFile, err)
	}
	p.certificate = &certificate
	p.loadedStamp = stamp
	return nil
}

// loadRegularFiles loads the pair again, but only from regular files. The first load may have read
// from pipes, and reading those again would block every handshake.
func (p *keyPair) loadRegularFiles() error {
	for _, name := range []string{p.certFile, p.keyFile} {
		if info, err := os.Stat(name); err == nil && !info.Mode().IsRegular() {
			return fmt.Errorf("%.200s: only a regular file can be read again", name)
		}
	}
	return p.load()
}

// reloadLocked replaces the certificate if the files can be loaded, and otherwise keeps the old
// certificate. It logs a repeated failure only once. The caller must hold p.mu.
func (p *keyPair) reloadLocked() {
	err := p.loadRegularFiles()
	if err == nil {
		p.lastFailure = ""
		p.log.Info("certificate reloaded", "file", p.certFile, "expires", p.certificate.Leaf.NotAfter)
		return
	}
	failure := p.fileStamp() + err.Error()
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
	p.reloadLocked()
}

// latest returns the certificate in the files or, while they cannot be loaded, the last valid one.
func (p *keyPair) latest() *tls.Certificate {
	p.mu.Lock()
	defer p.mu.Unlock()
	// A fix such as chown does not change the stamp, so after a failure every call tries again.
	if p.lastFailure != "" || p.fileStamp() != p.loadedStamp {
		p.reloadLocked()
	}
	return p.certificate
}

// getCertificate implements tls.Config.GetCertificate.
func (p *keyPair) getCertificate(*tls.ClientHelloInfo) (*tls.Certificate, error) {
	return p.latest(), nil
}

// expiry returns when the certificate expires. It checks the files for a renewal, because a
// metrics scraper that keeps its connection open causes no handshake that would do so.
func (p *keyPair) expiry() time.Time { return p.latest().Leaf.NotAfter }
