package schema

import (
	"context"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// maxPastVersions is how many schema versions before the latest are kept linked, for queries of the past.
const maxPastVersions = 4

// linkPast returns the rules of a schema version before the latest. Queries of the present do not
// wait for it.
func (r *Registry) linkPast(snapshot *storage.Snapshot) (*Rules, error) {
	r.linkingPast.Lock()
	defer r.linkingPast.Unlock()
	if rules := r.Linked(snapshot); rules != nil {
		return rules, nil
	}
	rules, err := r.link(snapshot, nil)
	if err == nil && rules.Unit.Size() >= SlowToLink {
		r.past.Purge()
	}
	if err == nil {
		r.past.Add(rules.version, rules)
	}
	return rules, err
}

// ConstantsToRestore returns nil if the dictionary of a snapshot surely has the constants of its
// programs. It may lack those of a version from before the Registry was opened, since a compaction
// removes them. The caller must then close the snapshot, call restore, and take another.
func (r *Registry) ConstantsToRestore(snapshot *storage.Snapshot) (restore func(context.Context) error) {
	version := snapshot.SchemaVersion()
	if version >= r.firstVersion {
		return nil
	}
	programs, err := snapshot.Programs()
	return func(ctx context.Context) error {
		if err != nil || r.past.Contains(version) {
			return err
		}
		_, err := r.store.Apply(ctx, storage.Write{Constants: r.constantsOf(programs)})
		return err
	}
}

// constantsOf skips a program that does not parse. That fails the queries but not Open, so that the
// program can be replaced.
func (r *Registry) constantsOf(programs []storage.Program) (constants []term.Term) {
	for _, program := range programs {
		if stored, err := compile.Read(program.Name, program.Source); err == nil {
			constants = append(constants, stored.Constants()...)
			r.declarers.note(program.Name, program.Source, stored)
		}
	}
	return constants
}
