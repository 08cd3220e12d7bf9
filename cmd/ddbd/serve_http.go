package main

import (
	"context"
	"log/slog"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/ddbd/ddbd/config"
	"github.com/ddbd/ddbd/httpapi"
	"github.com/ddbd/ddbd/internal/fault"
)

const (
	idleTimeout    = 2 * time.Minute
	maxHeaderBytes = 64 << 10
	// cancelTime is what requests get to say that they were cancelled. With the default
	// http.drain_timeout, it is under the ten seconds after which Docker kills a process.
	cancelTime = 2 * time.Second
)

// serveHTTP serves until ctx is done, and then drains it.
func serveHTTP(ctx context.Context, listener net.Listener, handler *httpapi.Server, settings config.Config, log *slog.Logger) error {
	lasting := context.WithoutCancel(ctx)
	requests, cancelRequests := context.WithCancelCause(lasting)
	defer cancelRequests(nil)
	var fresh freshConnections
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: settings.HTTP.HeaderTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
		BaseContext:       func(net.Listener) context.Context { return requests },
		ConnState: func(c net.Conn, state http.ConnState) {
			if state == http.StateNew {
				limitUnsent(c)
			}
			fresh.track(c, state)
		},
	}
	server.RegisterOnShutdown(fresh.close)
	defer server.Close()
	broken := make(chan error, 1)
	go func() { broken <- server.Serve(listener) }()
	select {
	case err := <-broken:
		return err
	case <-ctx.Done():
	}

	// The port stays open meanwhile, so that the probes and the metrics show the drain.
	log.Info("shutting down")
	draining, cancel := context.WithTimeout(lasting, settings.HTTP.DrainTimeout)
	defer cancel()
	handler.Drain(draining)

	cancelRequests(fault.New(fault.Cancelled, "the request was cancelled because the server is shutting down, and had given it %v to end (http.drain_timeout)",
		settings.HTTP.DrainTimeout))
	closing, cancel := context.WithTimeout(lasting, cancelTime)
	defer cancel()
	if err := server.Shutdown(closing); err != nil {
		log.Warn("closing connections that are still busy", "error", err)
	}
	return nil
}

// freshConnections have sent no request yet. Browsers and pools keep such spares, and Shutdown would wait for them.
type freshConnections struct{ all sync.Map }

func (f *freshConnections) track(c net.Conn, state http.ConnState) {
	if state == http.StateNew {
		f.all.Store(c, nil)
	} else {
		f.all.Delete(c)
	}
}

func (f *freshConnections) close() {
	for c := range f.all.Range {
		c.(net.Conn).Close()
	}
}
