package storage

import (
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// Relation is a stored set of facts, as one Snapshot sees it.
type Relation struct {
	snapshot   *Snapshot
	descriptor *descriptor
	accesses   []*Access
	sorted     []sortedRows // by column; nil until Sorted is called
}

// Indicator returns the name and arity.
func (r *Relation) Indicator() term.Indicator { return r.descriptor.indicator }

// Count returns the number of facts.
func (r *Relation) Count() int { return r.descriptor.count }

// Version returns the revision at which the relation was created or its facts last changed.
func (r *Relation) Version() uint64 { return r.descriptor.version }

// Columns returns the column descriptions that a Load stored with the relation, or nil.
func (r *Relation) Columns() []Column { return slices.Clone(r.descriptor.columns) }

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
