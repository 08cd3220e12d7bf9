package httpapi

import (
	"net/http"
)

// serveHealth answers /healthz. It fails only if the database can no longer be read, which is the
// one condition that calls for a restart.
func (s *Server) serveHealth(w http.ResponseWriter, _ *http.Request) error {
	if _, err := s.db.Stats(); err != nil {
		return err
	}
	return writeText(w, "text/plain; charset=utf-8", "ok\n")
}

// serveReadiness answers /readyz. It fails whenever /healthz does, and also during a shutdown.
func (s *Server) serveReadiness(w http.ResponseWriter, r *http.Request) error {
	if s.draining.Load() {
		return shuttingDownError(w)
	}
	return s.serveHealth(w, r)
}
