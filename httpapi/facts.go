package httpapi

import (
	"bytes"
	"net/http"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/jsonterm"
)

type writeReply struct {
	Revision uint64 `json:"revision"`
	Inserted int    `json:"inserted"`
	Deleted  int    `json:"deleted"`
}

func newWriteReply(result engine.WriteResult) writeReply {
	return writeReply{result.Revision, result.Inserted, result.Deleted}
}

func (s *Server) writeFacts(w http.ResponseWriter, r *http.Request) error {
	data, err := readBody(w)
	if err != nil {
		return err
	}
	if mediaType(r.Header.Get("Content-Type")) == prologType {
		data, err = decodeCharset(r, data)
		if err != nil {
			return err
		}
		return s.commit(w, func() (engine.WriteResult, error) {
			return s.db.InsertFacts(s.metrics.contextTimingCommits(r), string(data))
		})
	}
	if !bytes.ContainsRune(data, '{') {
		return fault.New(fault.BadRequest,
			`the body must be JSON, as in {"insert": {"edge": [[1, 2]]}}, or Prolog facts with Content-Type: %s`, prologType)
	}
	tx, err := decodeTransaction(data)
	if err != nil {
		return err
	}
	return s.commit(w, func() (engine.WriteResult, error) { return s.db.Write(s.metrics.contextTimingCommits(r), tx) })
}

// commit calls write, records its result in the metrics and sends the result as the reply.
func (s *Server) commit(w http.ResponseWriter, write func() (engine.WriteResult, error)) error {
	result, err := write()
	if err != nil {
		return err
	}
	s.metrics.recordWrite(result)
	return writeJSON(w, http.StatusOK, newWriteReply(result))
}

var transactionFields = []string{"insert", "delete", "if_revision"}

func decodeTransaction(data []byte) (engine.Transaction, error) {
	var tx engine.Transaction
	err := decodeFields(data, transactionFields, func(d *jsonterm.Decoder, key string) (err error) {
		switch key {
		case "insert":
			tx.Insert, err = decodeRelations(d)
		case "delete":
			tx.Delete, err = decodeRelations(d)
		case "if_revision":
			tx.IfRevision = new(uint64)
			*tx.IfRevision, err = d.Count()
		}
		return err
	})
	return tx, err
}

// decodeRelations reads an object that maps relation names to arrays of rows.
func decodeRelations(d *jsonterm.Decoder) (map[string][][]any, error) {
	relations := map[string][][]any{}
	err := d.Object(func(name string) error {
		var rows [][]any
		err := d.Array(func() error {
			row, err := d.Terms()
			rows = append(rows, row)
			return err
		})
		relations[name] = rows
		return err
	})
	return relations, err
}
