package httpapi

import (
	"net/http"

	"github.com/ddbd/ddbd/engine"
)

type columnJSON struct {
	Name string `json:"name"`
	Type string `json:"type"`
}

func columnsOf(columns []engine.Column) []columnJSON {
	entries := make([]columnJSON, len(columns))
	for i, c := range columns {
		entries[i] = columnJSON{c.Name, c.Type}
	}
	return entries
}

func (s *Server) listPredicates(w http.ResponseWriter, r *http.Request) error {
	type entry struct {
		Name    string       `json:"name"`
		Arity   int          `json:"arity"`
		Facts   int          `json:"facts"`
		Clauses int          `json:"clauses"`
		Program string       `json:"program,omitempty"`
		Columns []columnJSON `json:"columns"`
		Tabled  bool         `json:"tabled"`
		Why     string       `json:"why,omitempty"`
	}
	predicates, err := s.db.Predicates(r.Context())
	if err != nil {
		return err
	}
	entries := make([]entry, len(predicates))
	for i, p := range predicates {
		entries[i] = entry{p.Name, p.Arity, p.Facts, p.Clauses, p.Program, columnsOf(p.Columns), p.Tabled, p.Why}
	}
	return writeJSON(w, http.StatusOK, map[string][]entry{"predicates": entries})
}
