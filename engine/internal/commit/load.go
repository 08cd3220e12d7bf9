package commit

import (
	"context"

	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/storage"
)

// Load is a batch load.
type Load struct {
	storage.Load
	// Fits is the declaration that every row has been made to fit, or nil.
	Fits *column.Relation
}

// Load carries out a batch load. Once the rows have been read, it calls reply with its own
// warnings, and keeps the result for Repeat.
func (r *Request) Load(ctx context.Context, load Load, note string, reply func(warnings []string) any) (storage.Result, error) {
	if err := checkNote(note); err != nil {
		return storage.Result{}, err
	}
	r.wanted.add(writing, everything, load.Relation.Name)
	var warnings []string
	var constrained bool
	err := r.underLocks(ctx, func(view *session.View) (err error) {
		constrained, err = r.lockForLoad(view, load)
		if err != nil {
			return err
		}
		stored, err := view.Snapshot.Relation(load.Relation)
		if stored != nil || load.Mode == storage.Delete {
			return err
		}
		if other, ok := findLookalike(view, load.Relation, nil); ok && !isDeclared(view, load.Relation) {
			warnings = append(warnings, besideWarning(load.Relation, other.String()))
		}
		return err
	})
	if err != nil {
		return storage.Result{}, err
	}
	if warning := r.keyWarning(); warning != "" {
		warnings = append(warnings, warning)
	}
	if load.Mode != storage.Delete {
		done := r.committer.Schema.ExpectRelation(load.Relation, load.Columns)
		defer done()
	}
	load.Admit = func() (change.Admission, error) {
		origin, err := r.origin(note, reply(warnings))
		admission := change.Admission{Origin: origin}
		if constrained {
			admission.Check = func(loaded change.Pending) error { return r.checkLoad(ctx, load, loaded) }
		}
		return admission, err
	}
	return r.committer.Store.Load(ctx, load.Load)
}
