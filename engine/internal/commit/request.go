package commit

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Request is one write from its arrival until End: its idempotency key, and its locks.
type Request struct {
	committer *Committer
	key       string // empty if there is none
	digest    []byte
	unlockKey func()

	wanted lockSet
	held   *claim // nil until lock is called
}

const (
	maxKeyBytes = 255
	digestBytes = 16
)

// Begin starts a write. If ctx has an idempotency key, it waits for any other write with that key,
// and calls describe, which must write everything that tells this write from another.
func (c *Committer) Begin(ctx context.Context, describe func(io.Writer) error) (*Request, error) {
	r := &Request{committer: c, key: change.IdempotencyKey(ctx), unlockKey: func() {}, wanted: lockSet{}}
	if r.key == "" {
		return r, nil
	}
	if len(r.key) > maxKeyBytes {
		return nil, fault.New(fault.BadRequest, "the idempotency key has %d bytes, and may have at most %d", len(r.key), maxKeyBytes)
	}
	hash := sha256.New()
	err := describe(hash)
	if err != nil {
		return nil, err
	}
	r.digest = hash.Sum(nil)[:digestBytes]
	r.unlockKey, err = c.keys.Lock(ctx, r.key)
	if err != nil {
		return nil, err
	}
	return r, nil
}

// End releases all that the Request holds.
func (r *Request) End() {
	r.unlock()
	r.unlockKey()
}

// Repeat reports whether an earlier write had the Request's idempotency key. It then returns that
// write's result, and sets reply to what that write replied.
func (r *Request) Repeat(reply any) (result storage.Result, repeated bool, err error) {
	if r.key == "" {
		return result, false, nil
	}
	var receipt *change.Receipt
	err = facts.View(r.committer.Store, func(snapshot *storage.Snapshot) (err error) {
		receipt, err = snapshot.Receipt(r.key)
		return err
	})
	switch {
	case receipt == nil:
		return result, false, err
	case !bytes.Equal(receipt.Digest, r.digest):
		return result, false, fault.New(fault.Conflict,
			"the idempotency key %.80q was used for another write, at revision %d; give each write a key of its own", r.key, receipt.Revision)
	}
	result = storage.Result{Revision: receipt.Revision, Inserted: receipt.Inserted, Deleted: receipt.Deleted, Duplicates: receipt.Duplicates}
	return result, true, json.Unmarshal(receipt.Reply, reply)
}

// origin returns what the history is to keep of the Request. reply is for Repeat, and is kept as JSON.
func (r *Request) origin(note string, reply any) (origin change.Origin, err error) {
	origin = change.Origin{Note: note, Key: r.key, Digest: r.digest}
	if r.key != "" {
		origin.Reply, err = json.Marshal(reply)
	}
	return origin, err
}

// keyWarning returns a warning if the Request has an idempotency key that will not be remembered.
func (r *Request) keyWarning() string {
	if r.key == "" || r.committer.KeepsHistory {
		return ""
	}
	return "the idempotency key is not remembered, because history.age is 0; repeating this write would apply it again"
}

// digest describes a transaction for Begin. The description is stored as a hash, so a later version
// must describe the same transaction in the same way.
func (tx *Transaction) digest(w io.Writer) error {
	write := &tx.Write
	fmt.Fprintf(w, "transaction %q %t %q\n", tx.Note, tx.Datalog, write.Drop)
	if write.IfRevision != nil {
		fmt.Fprintln(w, "if", *write.IfRevision)
	}
	for _, program := range write.Programs {
		fmt.Fprintf(w, "program %q %t %q\n", program.Name, program.Delete, program.Source)
	}
	for i, given := range slices.Concat(write.Delete, write.Insert) {
		fmt.Fprintf(w, "facts %t %q\n", i < len(write.Delete), given.Relation)
		for _, row := range given.Rows {
			fmt.Fprintln(w, syntax.Quoted(term.New("row", row...)))
		}
	}
	for _, goal := range tx.goals() {
		fmt.Fprintf(w, "%s %q %q\n", goal.field, goal.Fact, goal.Where)
		for _, name := range slices.Sorted(maps.Keys(goal.Bindings)) {
			fmt.Fprintf(w, "%q = %s\n", name, syntax.Quoted(goal.Bindings[name]))
		}
	}
	return nil
}
