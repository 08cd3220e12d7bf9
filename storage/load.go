package storage

import (
	"context"
	"iter"
	"os"
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

// Mode says what a Load does with its rows.
type Mode int

const (
	// Append adds the rows to the relation.
	Append Mode = iota
	// Replace makes them the relation's only rows.
	Replace
	// Delete removes them. It never creates the relation.
	Delete
)

// Load is a batch of any size for one relation.
type Load struct {
	Relation term.Indicator
	Mode     Mode
	// Columns, if not nil, are stored with the relation, except by a Delete.
	Columns []Column
	// Rows is iterated once, and may reuse its slice. An error from it ends the
	// load and is returned as it is.
	Rows iter.Seq2[[]term.Term, error]
}

// Load applies a batch atomically, in memory that does not grow with its size.
//
// It takes effect at its end. Queries and writes go on while the rows are read;
// only while they are merged with the relation do writes to that one wait. A load
// that fails, or a large Delete, may leave dictionary entries that no fact refers to.
func (s *Store) Load(ctx context.Context, l Load) (Result, error) {
	if err := validateRelation(l.Relation); err != nil {
		return Result{}, err
	}
	if l.Mode < Append || l.Mode > Delete {
		return Result{}, fault.New(fault.BadRequest, "%d is not a mode of loading", l.Mode)
	}
	if err := s.enter(); err != nil {
		return Result{}, err
	}
	defer s.users.Done()

	sorter := rowsort.NewSorter(s.tuning.runWords, func() (*os.File, error) {
		return os.CreateTemp(s.dir, temporaryPattern)
	})
	defer sorter.Close()
	in := newIntake(s, l.Relation, sorter)
	given, err := in.read(ctx, l.Rows)
	if err != nil {
		return Result{}, err
	}
	release, err := s.claim(ctx, l.Relation)
	if err != nil {
		return Result{}, err
	}
	defer release()
	// Only under the claim does a value that the dictionary lacks stay out of the
	// relation, so only now can a Delete skip such rows and add nothing.
	if err := in.flush(ctx, l.Mode != Delete); err != nil {
		return Result{}, err
	}
	rows, err := sorter.Sorted()
	if err != nil {
		return Result{}, err
	}
	var result Result
	if trees := (layout{arity: l.Relation.Arity}).trees(); l.Mode != Replace && given <= s.tuning.editRows/trees {
		result, err = s.loadInPlace(ctx, &l, rows)
	} else {
		result, err = s.rebuild(ctx, &l, rows, sorter)
	}
	if err != nil {
		return Result{}, err
	}
	if l.Mode != Delete {
		result.Duplicates = given - result.Inserted
	}
	return result, nil
}

// loadInPlace edits a claimed relation by a few rows.
func (s *Store) loadInPlace(ctx context.Context, l *Load, rows *rowsort.Stream) (result Result, err error) {
	e := edit{relation: l.Relation, create: l.Mode == Append}
	err = rows.Drain(layout{arity: l.Relation.Arity}.width(), func(chunk []value.Word) error {
		e.inserts = append(e.inserts, chunk...)
		return nil
	})
	if err != nil {
		return result, err
	}
	if l.Mode == Delete {
		e.deletes, e.inserts = e.inserts, nil
	}
	err = s.submit(ctx, func(t *txn) (err error) {
		result = Result{}
		if err := t.applyEdit(e, &result); err != nil {
			return err
		}
		result.Revision, err = t.finishLoad(l)
		return err
	})
	return result, err
}

// finishLoad stores the columns and returns the revision after the load.
func (t *txn) finishLoad(l *Load) (uint64, error) {
	if l.Mode != Delete && l.Columns != nil {
		if d := *t.relation(l.Relation); !slices.Equal(d.columns, l.Columns) {
			d.columns = slices.Clone(l.Columns)
			if err := t.putRelation(d); err != nil {
				return 0, err
			}
		}
	}
	return t.advance(), nil
}
