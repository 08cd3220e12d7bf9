package httpapi

import (
	"bytes"
	"context"
	"net/http"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
)

const prologType = "text/x-prolog"

func (s *Server) listPrograms(w http.ResponseWriter, r *http.Request) error {
	type entry struct {
		Name     string `json:"name"`
		Revision uint64 `json:"revision"`
		Datalog  bool   `json:"datalog,omitempty"`
	}
	programs, err := s.db.Programs(r.Context())
	if err != nil {
		return err
	}
	entries := make([]entry, len(programs))
	for i, program := range programs {
		entries[i] = entry{program.Name, program.Revision, syntax.IsDatalog(program.Source)}
	}
	return writeJSON(w, http.StatusOK, map[string][]entry{"programs": entries})
}

func (s *Server) getProgram(w http.ResponseWriter, r *http.Request) error {
	programs, err := s.db.Programs(r.Context())
	if err != nil {
		return err
	}
	name := r.PathValue("name")
	for _, program := range programs {
		if program.Name == name {
			return writeText(w, prologType+"; charset=utf-8", program.Source)
		}
	}
	return fault.New(fault.NotFound, "there is no program %.100q; GET /v1/programs lists them", name)
}

func (s *Server) putProgram(ctx context.Context, w http.ResponseWriter, r *http.Request) error {
	source, err := readBody(w)
	if err != nil {
		return err
	}
	source, err = decodeCharset(r, source)
	if err != nil {
		return err
	}
	result, err := s.db.PutProgram(ctx, r.PathValue("name"), string(source))
	if err != nil {
		return err
	}
	if hasCurlsDefaultType(r) && bytes.ContainsRune(source, '%') && !bytes.ContainsAny(source, "\r\n") {
		result.Warnings = append(result.Warnings, joinedLinesWarning)
	}
	return s.writeProgramResult(w, result)
}

func (s *Server) deleteProgram(ctx context.Context, w http.ResponseWriter, r *http.Request) error {
	result, err := s.db.DeleteProgram(ctx, r.PathValue("name"))
	if err != nil {
		return err
	}
	return s.writeProgramResult(w, result)
}

func (s *Server) writeProgramResult(w http.ResponseWriter, result engine.ProgramResult) error {
	s.recordWrite(w, engine.WriteResult{}, result.Repeated)
	return writeJSON(w, http.StatusOK, struct {
		Revision uint64   `json:"revision"`
		Warnings []string `json:"warnings"`
	}{result.Revision, orEmpty(result.Warnings)})
}
