package schema

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// Pending returns the rules that would hold after a write. They are valid only with pool, so a
// write that is refused or rehearsed adds nothing to the dictionary.
func (r *Registry) Pending(pool *value.Pool, snapshot *storage.Snapshot, write storage.Write) (*Rules, error) {
	return r.linkPending(pool, snapshot, write, nil)
}

// PendingLoad is Pending for a batch load. It returns nil if the load leaves the rules as they are.
func (r *Registry) PendingLoad(pool *value.Pool, snapshot *storage.Snapshot, load storage.Load) (*Rules, error) {
	stored, err := snapshot.Relation(load.Relation)
	if err != nil || load.Mode == storage.Delete {
		return nil, err
	}
	loaded := describe(load.Relation, load.Columns)
	if stored != nil && (load.Columns == nil || slices.Equal(loaded.Columns, describe(load.Relation, stored.Columns()).Columns)) {
		return nil, nil
	}
	return r.linkPending(pool, snapshot, storage.Write{}, []compile.Relation{loaded})
}

func (r *Registry) linkPending(pool *value.Pool, snapshot *storage.Snapshot, write storage.Write, loaded []compile.Relation) (*Rules, error) {
	after, err := contentsOf(snapshot)
	if err != nil {
		return nil, err
	}
	after.apply(write, loaded)
	sources, err := after.parse()
	if err != nil {
		return nil, err
	}
	unit, err := r.library.LinkPrivate(pool, sources, after.relations)
	if err != nil {
		return nil, err
	}
	return newRules(snapshot.SchemaVersion(), unit), nil
}
