package httpapi

import (
	"net/http"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/reply"
)

type momentJSON struct {
	Revision uint64 `json:"revision"`
	Time     string `json:"time"`
}

func newMomentJSON(moment engine.Moment) momentJSON {
	return momentJSON{moment.Revision, moment.Time.Format(reply.ChangeTimeLayout)}
}

func (s *Server) getHistory(w http.ResponseWriter, r *http.Request) error {
	history, err := s.db.History(r.Context())
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, struct {
		Oldest momentJSON `json:"oldest"`
		Latest momentJSON `json:"latest"`
		Bytes  int64      `json:"bytes"`
	}{newMomentJSON(history.Oldest), newMomentJSON(history.Latest), history.Bytes})
}

// forgetHistory replies as getHistory does, with what is left.
func (s *Server) forgetHistory(w http.ResponseWriter, r *http.Request) error {
	options, err := readURLOptions(r, "before")
	if err != nil {
		return err
	}
	before, err := options.moment("before")
	if err != nil {
		return err
	}
	if before == nil {
		return fault.New(fault.BadRequest, "say what to forget, as in DELETE /v1/history?before=12, which keeps revision 12 and the later ones")
	}
	oldest, err := s.db.Forget(r.Context(), *before)
	if err != nil {
		return err
	}
	s.log.Info("history forgotten", "id", exchangeOf(w).id, "oldest", oldest, "by", r.RemoteAddr)
	return s.getHistory(w, r)
}
