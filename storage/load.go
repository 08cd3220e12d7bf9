package storage

import (
	"context"
	"iter"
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
// It takes effect at its end, and queries and writes go on until then. A load that
// fails, or a large Delete, may leave dictionary entries that no fact refers to.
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

	s.fell() // an earlier load may have left what this one needs the room of
	sorter := rowsort.NewSorter(s.tuning.runWords, s.createTemporary)
	defer sorter.Close()
	in := newIntake(s, l.Relation, sorter)
	defer in.close()
	given, err := in.read(ctx, l.Rows)
	if err != nil {
		return Result{}, err
	}
	small := l.Mode != Replace && given <= s.tuning.editRows/in.layout.trees()
	if !small || in.backlog != nil {
		if err := in.finish(ctx); err != nil {
			return Result{}, err
		}
	}
	var result Result
	if small {
		result, err = s.loadInPlace(ctx, &l, in)
	} else {
		result, err = s.rebuild(ctx, &l, sorter)
	}
	if err != nil {
		return Result{}, err
	}
	if l.Mode != Delete {
		result.Duplicates = given - result.Inserted
	}
	return result, nil
}

// loadInPlace edits a relation by a few rows. The last batch of the intake is encoded
// in the same commit, so that a Delete can skip the values that the dictionary lacks.
func (s *Store) loadInPlace(ctx context.Context, l *Load, in *intake) (result Result, err error) {
	sorted, err := in.sorter.Sorted()
	if err != nil {
		return result, err
	}
	var earlier []value.Word
	err = sorted.Drain(in.layout.width(), func(chunk []value.Word) error {
		earlier = append(earlier, chunk...)
		return nil
	})
	if err != nil {
		return result, err
	}
	err = s.submit(ctx, func(t *txn) (err error) {
		result = Result{}
		if err := t.admit(nil, l.Relation); err != nil {
			return err
		}
		words, err := t.encode(in.pending, l.Mode == Append)
		if err != nil {
			return err
		}
		in.fillHoles(words)
		e := edit{relation: l.Relation, create: true, inserts: in.layout.appendKnown(earlier, in.words, in.rows)}
		if l.Mode == Delete {
			e = edit{relation: l.Relation, deletes: e.inserts}
		}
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
