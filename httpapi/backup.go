package httpapi

import (
	"io"
	"net/http"
)

func (s *Server) backup(w http.ResponseWriter, r *http.Request) error {
	w.Header().Set("Content-Type", "application/octet-stream")
	w.Header().Set("Cache-Control", "no-store")
	return s.download(exchangeOf(w), s.backups, func(out io.Writer) error {
		return s.db.Backup(r.Context(), out)
	})
}
