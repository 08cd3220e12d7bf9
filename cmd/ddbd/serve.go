package main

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

	"github.com/spf13/cobra"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/httpapi"
	"github.com/ddbd/ddbd/internal/loopback"
	"github.com/ddbd/ddbd/internal/version"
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
			restore := surviveBrokenPipes()
			defer restore()
			// A SIGHUP during the start waits here until there is a server to reload.
			hangUps := make(chan os.Signal, 1)
			signal.Notify(hangUps, syscall.SIGHUP)
			defer signal.Stop(hangUps)

			files, err := reading.files(paths, classify)
			if err != nil {
				return err
			}
			settings, err := loadSettings(command, configFile, map[string]string{"data": "data", "listen": "listen"})
			if err != nil {
				return err
			}
			if err := checkExposure(settings, insecure); err != nil {
				return failed(err)
			}
			limitMemory(settings)
			ctx, stop := signal.NotifyContext(command.Context(), os.Interrupt, syscall.SIGTERM)
			defer stop()
			context.AfterFunc(ctx, stop) // a second signal ends the process at once
			return failed(serve(ctx, settings, files, hangUps, command.OutOrStdout(), command.ErrOrStderr()))
		},
	}
	defaults, flags := config.Default(), command.Flags()
	flags.String("data", defaults.Data, "the `DIR` that holds the database")
	flags.String("listen", defaults.Listen, "the `ADDR` to listen on; port 0 takes a free one")
	flags.StringVar(&configFile, "config", "", "a `FILE` of settings in YAML, TOML or JSON")
	flags.BoolVar(&insecure, "insecure", false, "allow --listen beyond loopback without a token, though whoever connects may read and write")
	reading = addReadingFlags(command).withRelation()
	return command
}

func hasToken(settings config.Config) bool {
	return settings.Auth.Token != "" || settings.Auth.ReadToken != ""
}

func checkExposure(settings config.Config, insecure bool) error {
	if insecure || hasToken(settings) || loopback.Is(settings.Listen) {
		return nil
	}
	return fmt.Errorf("refusing to listen on %s, where others could read and write without a token; "+
		"set auth.token (DDBD_AUTH_TOKEN), listen on 127.0.0.1, or give --insecure", settings.Listen)
}

// serve returns once ctx is done and the database is closed. Each signal on reloads has it
// read the certificate and the token files again.
func serve(ctx context.Context, settings config.Config, files []file, reloads <-chan os.Signal, stdout, stderr io.Writer) (err error) {
	log := newLogger(settings, stderr)
	// The port and the certificate are taken first, so that a start that cannot have them changes nothing.
	pair, err := loadKeyPair(settings, log)
	if err != nil {
		return err
	}
	listener, err := listen(settings, pair)
	if err != nil {
		return err
	}
	defer listener.Close()
	db, err := engine.Open(settings.Data, engineOptions(settings))
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	warnings := stderr
	if settings.Log.Format == "json" { // whatever collects such a log takes no other lines
		warnings = slog.NewLogLogger(log.Handler(), slog.LevelWarn).Writer()
	}
	if err := loadFiles(ctx, db, files, warnings); err != nil {
		return err
	}

	log.Info("serving", "address", listener.Addr().String(), "data", settings.Data, "version", version.String())
	url := urlOf(listener.Addr().(*net.TCPAddr), settings)
	try := curlCommand(url, suggestQuery(ctx, db, files))
	if hasToken(settings) {
		try += ` -H "Authorization: Bearer $DDBD_TOKEN"`
		if settings.TLS.Cert == "" && !loopback.Is(settings.Listen) {
			log.Warn("tokens will cross the network in the clear; set tls.cert and tls.key, unless a proxy encrypts")
		}
	}
	fmt.Fprintf(stdout, "ddbd is serving at %s\nOpen that in a browser, or try:\n  %s\n", url, try)

	handler := httpapi.New(db, settings, log)
	if pair != nil {
		handler.ReportCertificateExpiry(pair.expiry)
	}
	var background sync.WaitGroup
	defer background.Wait()
	ctx, stop := context.WithCancel(ctx)
	defer stop()
	background.Go(func() { returnMemory(ctx, db) })
	secrets := &reloader{settings: settings, handler: handler, pair: pair, log: log}
	background.Go(func() { secrets.run(ctx, reloads) })
	return serveHTTP(ctx, listener, handler, settings, log)
}

func newLogger(settings config.Config, stderr io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: settings.Log.Level}
	if settings.Log.Format == "json" {
		return slog.New(slog.NewJSONHandler(stderr, options))
	}
	return slog.New(slog.NewTextHandler(stderr, options))
}

// urlOf returns a URL that reaches a listener from this machine.
func urlOf(address *net.TCPAddr, settings config.Config) string {
	if address.IP.IsUnspecified() {
		address = &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: address.Port}
	}
	if settings.TLS.Cert != "" {
		return "https://" + address.String()
	}
	return "http://" + address.String()
}
