package eval

import (
	"slices"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// Assumption describes a relation that a query's snapshot shows with other facts than are stored.
type Assumption struct {
	// Stored is the relation without the assumption, or nil if it does not exist.
	Stored *storage.Relation
	// Inserted has the facts that the query gave, end to end. Some may be stored already.
	Inserted []value.Word
}

// Assumed returns the facts that the query adds to a relation, end to end.
func (c *Context) Assumed(name term.Indicator) []value.Word {
	return slices.Clip(c.Assumptions[name].Inserted)
}

// StoredRelation returns a relation without what the query assumes, or nil if it does not exist.
func (c *Context) StoredRelation(name term.Indicator) *storage.Relation {
	if assumption, ok := c.Assumptions[name]; ok {
		return assumption.Stored
	}
	relation, err := c.snapshot.Relation(name)
	if err != nil {
		fault.Abort(err)
	}
	return relation
}

// HasFact reports whether the query sees a fact in a relation, and whether only because it assumes it.
func (c *Context) HasFact(name term.Indicator, row []value.Word) (found, assumed bool) {
	found = has(c.relation(name), row)
	assumption, differs := c.Assumptions[name]
	return found, found && differs && (assumption.Stored == nil || !has(assumption.Stored, row))
}

func has(relation *storage.Relation, row []value.Word) bool {
	found, err := relation.Has(row)
	if err != nil {
		fault.Abort(err)
	}
	return found
}
