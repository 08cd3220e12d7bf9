// Package serve runs the server process: it opens the listener and the database, loads the
// files, serves HTTP, reloads secrets on SIGHUP and shuts down gracefully.
package serve

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"os"
	"os/signal"
	"sync"
	"syscall"

	"github.com/ddbd/ddbd/cmd/ddbd/internal/database"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/gctune"
	"github.com/ddbd/ddbd/cmd/ddbd/internal/load"
	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi"
	"github.com/ddbd/ddbd/internal/loopback"
	"github.com/ddbd/ddbd/internal/version"
)

// Options configure Run.
type Options struct {
	Settings config.Config
	// Files are loaded before the first request is served.
	Files []load.File
	// Insecure allows listening beyond loopback without a token.
	Insecure bool
	// Each signal on Reloads makes the server read its certificate and token files again.
	Reloads <-chan os.Signal
	// Stdout receives the start-up message, and Stderr the log.
	Stdout, Stderr io.Writer
}

// Run serves until ctx is done or the process gets SIGINT or SIGTERM. It returns once the
// running requests have ended and the database is closed.
func Run(ctx context.Context, options Options) (err error) {
	settings := options.Settings
	if err := checkExposure(settings, options.Insecure); err != nil {
		return err
	}
	gctune.SetMemoryLimit(settings)
	ctx, stopSignals := signal.NotifyContext(ctx, os.Interrupt, syscall.SIGTERM)
	defer stopSignals()
	context.AfterFunc(ctx, stopSignals) // a second signal ends the process at once

	log := newLogger(settings, options.Stderr)
	// The certificate and the port come before the database, so that a start that fails for
	// want of either changes nothing on disk.
	pair, err := loadKeyPair(settings, log)
	if err != nil {
		return err
	}
	listener, err := listen(settings, pair)
	if err != nil {
		return err
	}
	defer listener.Close()
	db, err := engine.Open(settings.Data, database.EngineOptions(settings))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()

	warnings := options.Stderr
	if settings.Log.Format == "json" { // a collector of JSON logs expects every line to be JSON
		warnings = slog.NewLogLogger(log.Handler(), slog.LevelWarn).Writer()
	}
	if err := load.Into(ctx, db, options.Files, warnings); err != nil {
		return err
	}
	announce(ctx, db, listener.Addr().(*net.TCPAddr), options, log)

	handler := httpapi.New(db, settings, log)
	if pair != nil {
		handler.ReportCertificateExpiry(pair.expiry)
	}
	var background sync.WaitGroup
	defer background.Wait()
	ctx, stopBackground := context.WithCancel(ctx)
	defer stopBackground()
	background.Go(func() { gctune.ReleaseUnusedMemory(ctx, db) })
	secrets := &reloader{settings: settings, handler: handler, pair: pair, log: log}
	background.Go(func() { secrets.run(ctx, options.Reloads) })
	return serveHTTP(ctx, listener, handler, settings, log)
}

// announce logs the start, and prints the server's URL with a curl command to try.
func announce(ctx context.Context, db *engine.DB, address *net.TCPAddr, options Options, log *slog.Logger) {
	settings := options.Settings
	log.Info("serving", "address", address.String(), "data", settings.Data, "version", version.String())
	url := localURL(address, settings)
	example := curlCommand(url, exampleQuery(ctx, db, options.Files))
	if hasToken(settings) {
		example += ` -H "Authorization: Bearer $DDBD_TOKEN"`
		if settings.TLS.Cert == "" && !loopback.Is(settings.Listen) {
			log.Warn("tokens will cross the network in the clear; set tls.cert and tls.key, unless a proxy encrypts")
		}
	}
	fmt.Fprintf(options.Stdout, "ddbd is serving at %s\nOpen that in a browser, or try:\n  %s\n", url, example)
}

func newLogger(settings config.Config, stderr io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: settings.Log.Level}
	if settings.Log.Format == "json" {
		return slog.New(slog.NewJSONHandler(stderr, options))
	}
	return slog.New(slog.NewTextHandler(stderr, options))
}
