package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi"
	"github.com/ddbd/ddbd/internal/loopback"
	"github.com/ddbd/ddbd/internal/version"
)

const (
	headerTimeout = 10 * time.Second
	idleTimeout   = 2 * time.Minute
	// At shutdown, running requests get drainTime to finish; then they are
	// cancelled and get cancelTime to say so. The sum is under the ten seconds
	// after which Docker kills a process.
	drainTime  = 5 * time.Second
	cancelTime = 2 * time.Second
)

func serveCommand() *cobra.Command {
	var configFile string
	var insecure bool
	var reading *readingFlags
	command := &cobra.Command{
		Use:   "serve [FILE...]",
		Short: "Load files into a database and serve it over HTTP",
		Long:  "Load files into a database and serve it over HTTP.\n\n" + filesHelp,
		Example: `  ddbd serve examples/game.pl
  ddbd serve --data /var/lib/ddbd --config ddbd.yaml`,
		RunE: func(command *cobra.Command, paths []string) error {
			files, err := reading.files(paths, classify)
			if err != nil {
				return err
			}
			settings, err := loadSettings(command, configFile, map[string]string{"data": "data", "listen": "listen"})
			if err != nil {
				return err
			}
			if err := checkExposure(settings.Listen, insecure); err != nil {
				return failed(err)
			}
			ctx, stop := signal.NotifyContext(command.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			context.AfterFunc(ctx, stop) // a second signal ends the process at once
			return failed(serve(ctx, settings, files, command.OutOrStdout(), command.ErrOrStderr()))
		},
	}
	defaults, flags := config.Default(), command.Flags()
	flags.String("data", defaults.Data, "the `DIR` that holds the database")
	flags.String("listen", defaults.Listen, "the `ADDR` to listen on; port 0 takes a free one")
	flags.StringVar(&configFile, "config", "", "a `FILE` of settings in YAML, TOML or JSON")
	flags.BoolVar(&insecure, "insecure", false, "allow --listen beyond loopback, though whoever connects may read and write")
	reading = addReadingFlags(command)
	return command
}

func checkExposure(address string, insecure bool) error {
	if insecure || loopback.Is(address) {
		return nil
	}
	return fmt.Errorf("refusing to listen on %s, where others could read and write without a token; "+
		"listen on 127.0.0.1, or give --insecure", address)
}

// serve returns once ctx is done and the database is closed.
func serve(ctx context.Context, settings config.Config, files []file, stdout, stderr io.Writer) (err error) {
	// The port is taken first, so that a start that cannot have it changes nothing.
	listener, err := net.Listen("tcp", settings.Listen)
	if err != nil {
		return fmt.Errorf("%w; choose another address with --listen", err)
	}
	defer listener.Close()
	db, err := engine.Open(settings.Data, engineOptions(settings))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	if err := loadFiles(ctx, db, files, stderr); err != nil {
		return err
	}

	log := newLogger(settings, stderr)
	log.Info("serving", "address", listener.Addr().String(), "data", settings.Data, "version", version.String())
	url := urlOf(listener.Addr().(*net.TCPAddr))
	fmt.Fprintf(stdout, "ddbd is serving at %s\nTry:\n  %s\n", url, curlCommand(url, suggestQuery(ctx, db, files)))
	return serveHTTP(ctx, listener, httpapi.New(db, settings, log), log)
}

func serveHTTP(ctx context.Context, listener net.Listener, handler http.Handler, log *slog.Logger) error {
	requests, cancelRequests := context.WithCancel(context.WithoutCancel(ctx))
	defer cancelRequests()
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: headerTimeout,
		IdleTimeout:       idleTimeout,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
		BaseContext:       func(net.Listener) context.Context { return requests },
	}
	defer server.Close()
	broken := make(chan error, 1)
	go func() { broken <- server.Serve(listener) }()
	select {
	case err := <-broken:
		return err
	case <-ctx.Done():
	}

	log.Info("shutting down")
	defer time.AfterFunc(drainTime, cancelRequests).Stop()
	deadline, cancel := context.WithTimeout(context.WithoutCancel(ctx), drainTime+cancelTime)
	defer cancel()
	if err := server.Shutdown(deadline); err != nil {
		log.Warn("closing connections that are still busy", "error", err)
	}
	return nil
}

func newLogger(settings config.Config, stderr io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: settings.Log.Level}
	if settings.Log.Format == "json" {
		return slog.New(slog.NewJSONHandler(stderr, options))
	}
	return slog.New(slog.NewTextHandler(stderr, options))
}

// urlOf returns a URL that reaches a listener from this machine.
func urlOf(address *net.TCPAddr) string {
	if address.IP.IsUnspecified() {
		address = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: address.Port}
	}
	return "http://" + address.String()
}
