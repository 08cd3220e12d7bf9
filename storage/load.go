package storage

import (
	"context"
	"iter"
	"slices"

	"github.com/ddbd/ddbd/internal/change"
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
	// Replace makes the rows the relation's only rows.
	Replace
	// Delete removes the rows. It never creates the relation.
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
	// Admit, if not nil, is called once the rows have been read. It may wait for other writes. An
	// error from it ends the load.
	Admit func() (change.Admission, error)
}

// loadRun is a Load whose rows have been read.
type loadRun struct {
	*Load
	admission change.Admission
	rowCount  int // with the repeated rows
}

// Load applies a batch atomically, in memory that does not grow with its size.
//
// The load takes effect at its end, and queries and other writes go on until then. A
// load that fails, or a large Delete, may leave dictionary entries that no fact refers
// to.
func (s *Store) Load(ctx context.Context, load Load) (Result, error) {
	if err := validateRelation(load.Relation); err != nil {
		return Result{}, err
	}
	if load.Mode < Append || load.Mode > Delete {
		return Result{}, fault.New(fault.BadRequest, "%d is not a mode of loading", load.Mode)
	}
	if err := s.addUser(); err != nil {
		return Result{}, err
	}
	defer s.users.Done()

	s.freeBuckets() // this load may need the space that an earlier one failed to free
	sorter := rowsort.NewSorter(s.tuning.sortRunWords, s.createTemporary)
	defer sorter.Close()
	encoder := newLoadEncoder(s, load.Relation, sorter)
	defer encoder.close()
	run := &loadRun{Load: &load}
	var err error
	run.rowCount, err = encoder.read(ctx, load.Rows)
	if err == nil && load.Admit != nil {
		run.admission, err = load.Admit()
	}
	if err != nil {
		return Result{}, err
	}
	edited := run.rowCount
	if load.Mode == Replace {
		edited = max(edited, s.committed.Load().relation(load.Relation).state().count)
	}
	small := s.tuning.isSmall(edited, encoder.layout)
	// loadInPlace can finish encoding the last batch itself, unless the batch may hold placeholders
	// for spilled atoms, or a check needs its words first.
	if !small || encoder.spill != nil || run.admission.Check != nil {
		if err := encoder.finish(ctx); err != nil {
			return Result{}, err
		}
	}
	var result Result
	if small {
		result, err = s.loadInPlace(ctx, run, encoder)
	} else {
		result, err = s.rebuildRelation(ctx, run, sorter)
	}
	if err != nil {
		return Result{}, err
	}
	s.trimToSize()
	return result, nil
}

// loadInPlace applies a small load by editing the relation in one commit. The encoder's
// last batch is resolved in that same commit, so that a Delete can skip the values that
// the dictionary lacks instead of adding them.
func (s *Store) loadInPlace(ctx context.Context, load *loadRun, encoder *loadEncoder) (result Result, err error) {
	sorted, err := encoder.sorter.Sorted()
	if err != nil {
		return result, err
	}
	var earlierRows []value.Word
	err = sorted.Drain(encoder.layout.width(), func(chunk []value.Word) error {
		earlierRows = append(earlierRows, chunk...)
		return nil
	})
	if err != nil {
		return result, err
	}
	if err := load.checkSmallLoad(earlierRows); err != nil {
		return result, err
	}
	encoder.collectPending()
	err = s.submit(ctx, func(txn *writeTxn) (err error) {
		result = Result{}
		if err := txn.checkBlockedByLoad(nil, load.Relation); err != nil {
			return err
		}
		words, err := txn.encode(encoder.pending, load.Mode != Delete)
		if err != nil {
			return err
		}
		facts, _ := encoder.fillHoles(nil, words)
		rows := encoder.layout.appendPrimaryRows(earlierRows, facts, encoder.rowCount)
		edit := relationEdit{relation: load.Relation, create: true, inserts: rows}
		if load.Mode == Delete {
			edit = relationEdit{relation: load.Relation, deletes: rows}
		} else if stored := txn.relation(load.Relation); load.Mode == Replace && stored != nil {
			edit.deletes, err = txn.primaryRows(stored)
			if err != nil {
				return err
			}
		}
		if err := txn.applyEdit(edit, &result); err != nil {
			return err
		}
		return txn.finishLoad(load, &result)
	})
	return result, err
}

// finishLoad stores the load's Columns with the relation, and completes the result.
func (t *writeTxn) finishLoad(load *loadRun, result *Result) error {
	if load.Mode != Delete {
		result.Duplicates = load.rowCount - result.Inserted
	}
	if load.Mode != Delete && load.Columns != nil {
		if desc := *t.relation(load.Relation); !slices.Equal(desc.columns, load.Columns) {
			// Rules refer to columns by name.
			sameName := func(a, b Column) bool { return a.Name == b.Name }
			t.schemaChanged = t.schemaChanged || !slices.EqualFunc(desc.columns, load.Columns, sameName)
			desc.columns = slices.Clone(load.Columns)
			if err := t.putRelation(desc); err != nil {
				return err
			}
		}
	}
	return t.finishJob(load.admission.Origin, result)
}
