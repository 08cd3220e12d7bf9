package httpapi

import (
	"bytes"
	"context"
	"net/http"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/jsonterm"
)

var (
	factsFields       = []string{"insert", "delete", "if_revision"}
	transactionFields = append(slices.Clone(factsFields),
		"insert_source", "programs", "delete_where", "insert_where", "drop", "require", "bindings", "datalog", "dry_run", "note")
	factsWhereFields = []string{"fact", "where", "bindings"}
)

// transact returns the handler of a route whose body is Prolog facts, or JSON with the given fields.
func (s *Server) transact(fields []string) writeHandler {
	return func(ctx context.Context, w http.ResponseWriter, r *http.Request) error {
		tx, err := readTransaction(w, r, fields)
		if err != nil {
			return err
		}
		return s.commit(ctx, w, tx)
	}
}

func readTransaction(w http.ResponseWriter, r *http.Request, fields []string) (tx engine.Transaction, err error) {
	data, err := readBody(w)
	if err != nil {
		return tx, err
	}
	if mediaType(r.Header.Get("Content-Type")) == prologType {
		data, err = decodeCharset(r, data)
		return engine.Transaction{InsertSource: string(data)}, err
	}
	if !bytes.ContainsRune(data, '{') {
		return tx, fault.New(fault.BadRequest,
			`the body must be JSON, as in {"insert": {"edge": [[1, 2]]}}, or Prolog facts with Content-Type: %s`, prologType)
	}
	tx, err = decodeTransaction(data, fields)
	if err != nil && len(fields) < len(transactionFields) {
		if _, other := decodeTransaction(data, transactionFields); other == nil {
			hinted := *fault.From(err)
			hinted.Message += "; send this body to POST /v1/transactions"
			return tx, &hinted
		}
	}
	return tx, err
}

func decodeTransaction(data []byte, fields []string) (tx engine.Transaction, err error) {
	err = decodeFields(data, fields, func(d *jsonterm.Decoder, key string) error { return decodeTransactionField(&tx, d, key) })
	return tx, err
}

func decodeTransactionField(tx *engine.Transaction, d *jsonterm.Decoder, key string) (err error) {
	switch key {
	case "insert":
		tx.Insert, err = decodeRelations(d)
	case "delete":
		tx.Delete, err = decodeRelations(d)
	case "if_revision":
		tx.IfRevision = new(uint64)
		*tx.IfRevision, err = d.Count()
	case "insert_source":
		tx.InsertSource, err = d.Text()
	case "programs":
		tx.Programs, err = decodePrograms(d)
	case "delete_where":
		tx.DeleteWhere, err = decodeFactsWhere(d, key)
	case "insert_where":
		tx.InsertWhere, err = decodeFactsWhere(d, key)
	case "drop":
		err = d.Array(func() error {
			relation, err := d.Text()
			tx.Drop = append(tx.Drop, relation)
			return err
		})
	case "require":
		tx.Require, err = decodeGoal(d, key)
	case "bindings":
		tx.Bindings, err = decodeBindings(d)
	case "datalog":
		tx.Datalog, err = decodeBool(d, key)
	case "dry_run":
		tx.DryRun, err = decodeBool(d, key)
	case "note":
		tx.Note, err = d.Text()
	}
	return err
}

// decodeGoal refuses an empty goal. The engine would take it for no condition at all, so a caller
// whose template came out empty would delete everything.
func decodeGoal(d *jsonterm.Decoder, key string) (string, error) {
	goal, err := d.Text()
	if err == nil && strings.TrimSpace(goal) == "" {
		return "", d.Errorf("%q is empty; give a goal, or leave the field out", key)
	}
	return goal, err
}

// decodePrograms reads an object that maps the name of a program to its source, or to null.
func decodePrograms(d *jsonterm.Decoder) (map[string]*string, error) {
	programs := map[string]*string{}
	err := d.Object(func(name string) error {
		if d.Null() {
			programs[name] = nil
			return nil
		}
		source, err := d.Text()
		programs[name] = &source
		return err
	})
	return programs, err
}

func decodeFactsWhere(d *jsonterm.Decoder, field string) (rules []engine.FactsWhere, err error) {
	err = d.Array(func() error {
		var rule engine.FactsWhere
		err := decodeObject(d, factsWhereFields, func(d *jsonterm.Decoder, key string) (err error) {
			switch key {
			case "fact":
				rule.Fact, err = d.Text()
			case "where":
				rule.Where, err = decodeGoal(d, key)
			case "bindings":
				rule.Bindings, err = decodeBindings(d)
			}
			return err
		})
		if err == nil && rule.Fact == "" {
			return d.Errorf(`each entry of %s needs "fact", as in {"fact": "grant(U, D)", "where": "expired(U, D)"}`, field)
		}
		rules = append(rules, rule)
		return err
	})
	return rules, err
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
