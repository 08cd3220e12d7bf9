package schema

import (
	"context"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// Apply commits a write that stores no program. It may create and drop relations,
// and delete programs.
func (r *Registry) Apply(ctx context.Context, write storage.Write) (storage.Result, error) {
	if !r.needsPrelink(write) {
		return r.store.Apply(ctx, write)
	}
	r.editing.Lock()
	defer r.editing.Unlock()
	return r.applyPrelinked(ctx, write)
}

// applyPrelinked commits a write after compiling the rules that will hold once it is done, so that
// queries need not wait for them. The caller holds the lock r.editing.
func (r *Registry) applyPrelinked(ctx context.Context, write storage.Write) (storage.Result, error) {
	if len(write.Constants) > 0 {
		if _, err := r.store.Apply(ctx, storage.Write{Constants: write.Constants}); err != nil {
			return storage.Result{}, err
		}
		write.Constants = nil
	}
	r.prelink(write)
	defer r.finishPrelink()
	return r.store.Apply(ctx, write)
}

// ExpectRelation announces that a batch load is about to store a relation with some columns. The
// caller must call done once the load has ended, whatever its outcome.
func (r *Registry) ExpectRelation(name term.Indicator, columns []storage.Column) (done func()) {
	relation := describe(name, columns)
	rules := r.latest.Load()
	if rules == nil || rules.Unit.Size() < SlowToLink {
		return func() {}
	}
	if p := rules.Unit.Find(name); p != nil && p.Stored && slices.Equal(rules.Unit.ColumnNames(name), relation.Columns) {
		return func() {}
	}
	r.editing.Lock()
	defer r.editing.Unlock()
	r.prelink(storage.Write{}, relation)
	return r.finishPrelink
}

// PutProgram checks a program against the others and stores it, in place of any
// with the same name. It returns the new revision and the program's warnings.
func (r *Registry) PutProgram(ctx context.Context, name, text string) (revision uint64, warnings []string, err error) {
	const maxNameBytes = 255
	if name == "" || len(name) > maxNameBytes || !utf8.ValidString(name) || strings.ContainsFunc(name, unicode.IsControl) {
		return 0, nil, fault.New(fault.BadRequest,
			"a program's name must be 1 to %d bytes of text with no control characters", maxNameBytes)
	}
	// Parsing happens under the lock too, so that the memory of many large programs does not add up.
	r.editing.Lock()
	defer r.editing.Unlock()
	candidate, err := compile.ReadNew(ctx, name, text)
	if err != nil {
		return 0, nil, err
	}
	warnings, totalSize, err := r.check(ctx, candidate)
	if err != nil {
		return 0, nil, err
	}
	apply := r.store.Apply
	if totalSize >= SlowToLink {
		apply = r.applyPrelinked
	}
	result, err := apply(ctx, storage.Write{
		Programs: []storage.ProgramChange{{Name: name, Source: text}}, Constants: candidate.Constants(),
	})
	if err != nil {
		return 0, nil, err
	}
	return result.Revision, warnings, nil
}

// check links a candidate program with the stored ones, and returns its warnings
// and the size of them all.
func (r *Registry) check(ctx context.Context, candidate *compile.Source) (warnings []string, totalSize int, err error) {
	err = facts.View(r.store, func(snapshot *storage.Snapshot) error {
		stored, err := contentsOf(snapshot)
		if err != nil {
			return err
		}
		stored.removeProgram(candidate.Name)
		others, err := stored.parse()
		if err != nil {
			return err
		}
		totalSize = candidate.Size()
		for _, other := range others {
			totalSize += other.Size()
		}
		warnings, err = r.library.Check(ctx, value.NewPool(snapshot), candidate, others, stored.relations)
		return err
	})
	return warnings, totalSize, err
}
