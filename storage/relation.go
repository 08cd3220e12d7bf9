package storage

import (
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/block"
)

// Relation is a stored set of facts, as one Snapshot sees it.
type Relation struct {
	snapshot     *Snapshot
	descriptor   *descriptor
	accesses     []*Access
	byAllColumns *Access      // nil until Has is called
	sorted       []sortedRows // by column; nil until Sorted is called
}

// Indicator returns the name and arity.
func (r *Relation) Indicator() term.Indicator { return r.descriptor.indicator }

// Count returns the number of facts.
func (r *Relation) Count() int { return r.descriptor.count }

// Version returns the revision at which the relation was created or its facts last changed.
func (r *Relation) Version() uint64 { return r.descriptor.version }

// Columns returns the column descriptions that a Load stored with the relation, or nil.
func (r *Relation) Columns() []Column { return slices.Clone(r.descriptor.columns) }

// Has reports whether the relation has a fact.
func (r *Relation) Has(fact []value.Word) (bool, error) {
	if len(fact) == 0 {
		return r.Count() > 0, nil
	}
	if r.byAllColumns == nil {
		r.byAllColumns = r.Access(block.Columns(0, len(fact)))
	}
	rows, more, err := r.byAllColumns.Rows(fact)
	for len(rows) == 0 && more != 0 && err == nil {
		rows, more, err = r.byAllColumns.More(more)
	}
	return len(rows) > 0, err
}

func (r *Relation) checkColumn(column int) error {
	if column < 0 || column >= r.descriptor.indicator.Arity {
		return fault.New(fault.Internal, "%s has no column %d", r.descriptor.indicator, column)
	}
	return nil
}

// Access returns the access path for looking facts up by the bound columns, which must
// be in ascending order. Repeated calls with the same columns return the same pointer.
func (r *Relation) Access(bound []int) *Access {
	for _, a := range r.accesses {
		if slices.Equal(a.bound, bound) {
			return a
		}
	}
	access := newAccess(r, slices.Clone(bound))
	r.accesses = append(r.accesses, access)
	return access
}
