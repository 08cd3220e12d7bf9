package serve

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
	// cancelTimeout is how long cancelled requests have to send their error replies. Added to the
	// default http.drain_timeout, it stays under the ten seconds after which Docker kills a process.
	cancelTimeout = 2 * time.Second
)

// serveHTTP serves until ctx is done. It then gives running requests http.drain_timeout to
// finish, cancels any that remain, and closes the connections.
func serveHTTP(ctx context.Context, listener net.Listener, handler *httpapi.Server, settings config.Config, log *slog.Logger) error {
	detached := context.WithoutCancel(ctx)
	requests, cancelRequests := context.WithCancelCause(detached)
	defer cancelRequests(nil)
	var unused unusedConnections
	server := &http.Server{
		Handler:           handler,
		ReadHeaderTimeout: settings.HTTP.HeaderTimeout,
		IdleTimeout:       idleTimeout,
		MaxHeaderBytes:    maxHeaderBytes,
		ErrorLog:          slog.NewLogLogger(log.Handler(), slog.LevelWarn),
		BaseContext:       func(net.Listener) context.Context { return requests },
		ConnState: func(conn net.Conn, state http.ConnState) {
			if state == http.StateNew {
				limitSendBuffer(conn)
			}
			unused.track(conn, state)
		},
	}
	server.RegisterOnShutdown(unused.close)
	defer server.Close()
	serveErr := make(chan error, 1)
	go func() { serveErr <- server.Serve(listener) }()
	select {
	case err := <-serveErr:
		return err
	case <-ctx.Done():
	}

	// The listener stays open while the running requests finish, so that the health probes and
	// /metrics still answer.
	log.Info("shutting down")
	draining, cancel := context.WithTimeout(detached, settings.HTTP.DrainTimeout)
	defer cancel()
	handler.Drain(draining)

	cancelRequests(fault.New(fault.Cancelled, "the request was cancelled because the server is shutting down, and had given it %v to end (http.drain_timeout)",
		settings.HTTP.DrainTimeout))
	closing, cancel := context.WithTimeout(detached, cancelTimeout)
	defer cancel()
	if err := server.Shutdown(closing); err != nil {
		log.Warn("closing connections that are still busy", "error", err)
	}
	return nil
}

// unusedConnections tracks the connections that have not sent a request yet. Browsers and
// connection pools open them in advance, and http.Server.Shutdown would wait for them.
type unusedConnections struct{ set sync.Map }

func (u *unusedConnections) track(conn net.Conn, state http.ConnState) {
	if state == http.StateNew {
		u.set.Store(conn, nil)
	} else {
		u.set.Delete(conn)
	}
}

func (u *unusedConnections) close() {
	for conn := range u.set.Range {
		conn.(net.Conn).Close()
	}
}
