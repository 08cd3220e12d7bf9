// Package facts checks and converts the facts that callers send, and reads stored
// facts back for an export.
package facts

import (
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/storage"
)

// View runs read on a snapshot of the latest revision, and closes the snapshot afterwards. If read
// panics through fault.Abort, View returns the error that the panic carries.
func View(store *storage.Store, read func(*storage.Snapshot) error) error {
	snapshot, err := store.Snapshot()
	if err != nil {
		return err
	}
	defer snapshot.Close()
	return fault.Guard(func() error { return read(snapshot) })
}
