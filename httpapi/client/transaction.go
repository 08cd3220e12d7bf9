package client

import (
	"context"
	"io"
	"net/http"
	"reflect"

	"github.com/ddbd/ddbd/engine"
)

// Transact applies a transaction atomically. If the server refuses it, nothing changes.
func (c *Client) Transact(ctx context.Context, tx engine.Transaction) (result engine.TransactionResult, err error) {
	body, err := transactionBody(tx).end()
	if err != nil {
		return result, err
	}
	path := "/v1/transactions"
	if reflect.DeepEqual(tx, engine.Transaction{Insert: tx.Insert, Delete: tx.Delete, IfRevision: tx.IfRevision}) {
		path = "/v1/facts" // which older servers have too
	}
	result.Repeated, err = c.write(ctx, http.MethodPost, path, jsonType, body, &result)
	return result, err
}

// TransactJSON is Transact for a transaction in the JSON form of docs/changes.md.
func (c *Client) TransactJSON(ctx context.Context, body io.Reader) (result engine.TransactionResult, err error) {
	result.Repeated, err = c.write(ctx, http.MethodPost, "/v1/transactions", jsonType, callerReader{body}, &result)
	return result, err
}

// Write is Transact without the warnings.
func (c *Client) Write(ctx context.Context, tx engine.Transaction) (engine.WriteResult, error) {
	result, err := c.Transact(ctx, tx)
	return result.WriteResult, err
}

func transactionBody(tx engine.Transaction) *jsonObject {
	o := new(jsonObject)
	o.relations("insert", tx.Insert)
	o.relations("delete", tx.Delete)
	if tx.IfRevision != nil {
		o.term("if_revision", *tx.IfRevision)
	}
	o.nonEmpty("insert_source", tx.InsertSource)
	writeMap(o, "programs", tx.Programs, func(source *string) error {
		if source == nil {
			_, err := o.w.WriteString("null")
			return err
		}
		return o.value(*source)
	})
	o.factsWhere("delete_where", tx.DeleteWhere)
	o.factsWhere("insert_where", tx.InsertWhere)
	if len(tx.Drop) > 0 {
		o.field("drop")
		o.recordError("drop", writeList(o, tx.Drop, func(_ int, relation string) error { return o.value(relation) }))
	}
	o.nonEmpty("require", tx.Require)
	o.bindings("bindings", tx.Bindings)
	o.flag("datalog", tx.Datalog)
	o.flag("dry_run", tx.DryRun)
	o.nonEmpty("note", tx.Note)
	return o
}

func (o *jsonObject) factsWhere(name string, rules []engine.FactsWhere) {
	if len(rules) == 0 {
		return
	}
	o.field(name)
	o.recordError(name, writeList(o, rules, func(_ int, rule engine.FactsWhere) error {
		var entry jsonObject
		entry.term("fact", rule.Fact)
		entry.nonEmpty("where", rule.Where)
		entry.bindings("bindings", rule.Bindings)
		text, err := entry.end()
		if err == nil {
			_, err = o.w.ReadFrom(text)
		}
		return err
	}))
}
