package integrity

import (
	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/facts"
	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// Declared returns the declaration that a relation's rows must fit, or nil if there is none. It
// returns an error if the name is declared only with other arities. all may be nil.
func Declared(all *compile.Declarations, name term.Indicator) (*column.Relation, error) {
	declared := all.Relation(name)
	if declared != nil || all == nil || all.Relations[name.Name] == nil {
		return declared, nil
	}
	other := all.Relations[name.Name][0]
	return nil, fault.New(fault.BadData, "the rows have %d value(s), but the relation is declared with %d, as %s", name.Arity, len(other.Columns), other)
}

// Fit returns an error unless some facts fit their declarations, and turns integers into floats
// in place where those ask for it. all may be nil.
func Fit(all *compile.Declarations, given []storage.Facts) error {
	for _, facts := range given {
		declared, err := Declared(all, facts.Relation)
		if err != nil {
			return err
		}
		for i := 0; declared != nil && i < len(facts.Rows); i++ {
			if problem := declared.Fit(facts.Rows[i]); problem != "" {
				return fault.New(fault.BadData, "%s: %s", syntax.Brief(term.New(declared.Name, facts.Rows[i]...)), problem)
			}
		}
	}
	return nil
}

// checkStoredTypes refuses a new declaration if the stored facts do not fit it.
func (c *check) checkStoredTypes(name term.Indicator) error {
	all := c.unit.Declarations()
	declared := all.Relation(name)
	relations, err := c.After.Snapshot.Relations()
	for _, stored := range relations {
		other := stored.Indicator()
		switch {
		case err != nil || other.Name != name.Name || stored.Count() == 0:
		case other == name:
			err = c.scanTypes(declared, stored)
		case all.Relation(other) == nil:
			err = fault.New(fault.BadData, "%s cannot be declared, because %s has stored facts, which have another length; "+
				"drop that relation, or move its facts with insert_where and drop in the same transaction", declared, other)
		}
	}
	return err
}

func (c *check) scanTypes(declared *column.Relation, stored *storage.Relation) error {
	const maxPoolBytes = 16 << 20
	if len(declared.Columns) == 0 {
		return nil
	}
	return c.metered(func(pool *value.Pool, usage *meter.Meter) error {
		null := pool.Atom("null")
		// The View's Pool would keep every value that was read.
		scratch := value.NewPool(c.After.Snapshot)
		return eachRow(stored.Access(nil), nil, len(declared.Columns), func(row []value.Word) (bool, error) {
			usage.Spend(len(row))
			if scratch.Bytes() > maxPoolBytes {
				scratch = value.NewPool(c.After.Snapshot)
			}
			for i, word := range row {
				spec := declared.Columns[i]
				isPlain := word != null && (spec.Type == "term" || spec.Type == "text" && word.Tag() == value.TagAtom)
				// A local word comes from one of the write's own facts, which have been through Fit.
				if isPlain || word.Local() || spec.Holds(facts.StoredTerm(scratch, word)) {
					continue
				}
				return false, fault.New(fault.BadData, "the stored fact %s does not fit the declaration: %s; correct the facts first, or in the same transaction",
					syntax.Brief(term.New(declared.Name, facts.StoredTerms(pool, row)...)), declared.Misfit(i, facts.StoredTerm(pool, word)))
			}
			return true, nil
		})
	})
}

// metered runs work that reads storage directly, under the limits of a query.
func (c *check) metered(work func(*value.Pool, *meter.Meter) error) error {
	return c.After.Compile(c.ctx, func(_ *compile.Unit, pool *value.Pool, usage *meter.Meter) error {
		defer func() { c.After.Counters().CheckSteps.Add(usage.Steps()) }()
		return work(pool, usage)
	})
}
