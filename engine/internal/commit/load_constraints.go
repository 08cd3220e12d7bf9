package commit

import (
	"context"
	"slices"
	"time"

	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/engine/internal/integrity"
	"github.com/ddbd/ddbd/engine/internal/session"
	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// maxListedWords bounds the values of a load that is checked fact by fact. A larger one has the
// constraints that it reaches checked in whole.
const maxListedWords = 1 << 20

// DeclaredRelations returns the declarations of the relations with a name.
func (c *Committer) DeclaredRelations(ctx context.Context, name term.Atom) (declared []*column.Relation, err error) {
	err = c.Evaluator.Read(ctx, nil, time.Time{}, func(view *session.View) error {
		unit, err := view.DeclaringUnit()
		if all := unit.Declarations(); all != nil {
			declared = all.Relations[name]
		}
		return err
	})
	return declared, err
}

// lockForLoad asks for the locks of the constraints that a load reaches, and reports whether there
// are any such constraints.
func (r *Request) lockForLoad(view *session.View, load Load) (constrained bool, err error) {
	before, err := view.DeclaringUnit()
	if before == nil {
		return false, err
	}
	declared, err := integrity.Declared(before.Declarations(), load.Relation)
	if err != nil {
		return false, err
	}
	if declared != nil && (load.Fits == nil || !slices.Equal(declared.Columns, load.Fits.Columns)) {
		return false, fault.New(fault.Conflict, "the declaration of %s changed while the data was being read; send it again", load.Relation)
	}
	after, err := view.RulesAfterLoad(load.Load)
	if err != nil {
		return false, err
	}
	scope := r.scope(integrity.Rules{Before: before, After: after.Unit})
	return !scope.IsEmpty(), r.requireLocks()
}

// checkLoad returns the reason why the constraints refuse a load that has been read.
func (r *Request) checkLoad(ctx context.Context, load Load, loaded change.Pending) error {
	// Only a new snapshot has the load's words. The locks have kept all that the check reads as it was.
	return r.committer.Evaluator.Read(ctx, nil, time.Time{}, func(view *session.View) (err error) {
		var rules integrity.Rules
		rules.Before, err = view.DeclaringUnit()
		if rules.Before == nil {
			return err
		}
		write := integrity.Write{Before: view}
		write.After, err = view.Loading(load.Load, loaded)
		if err != nil {
			return err
		}
		rules.After, _ = unitOf(write.After) // Loading has linked them
		// A header cannot rename the columns of a declared relation.
		rules.KeepMeaning = rules.Before.Declarations().Relation(load.Relation) != nil
		if err := listLoad(&write, load.Load, loaded); err != nil {
			return err
		}
		return r.scope(rules).Check(ctx, write)
	})
}

// listLoad records in a Write what a load changes.
func listLoad(write *integrity.Write, load storage.Load, loaded change.Pending) error {
	words, isListed, err := loaded.Facts(maxListedWords)
	if !isListed || load.Mode == storage.Replace {
		write.Unlisted = []term.Indicator{load.Relation}
		return err
	}
	listed := storage.Facts{Relation: load.Relation}
	for _, row := range words {
		listed.Rows = append(listed.Rows, facts.StoredTerms(write.After.Pool, row))
	}
	if load.Mode == storage.Delete {
		write.Deleted = []storage.Facts{listed}
	} else {
		write.Inserted = []storage.Facts{listed}
	}
	return err
}
