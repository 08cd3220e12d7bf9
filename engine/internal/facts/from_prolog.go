package facts

import (
	"context"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/tabular"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Parse reads ground facts written in Prolog syntax, and groups them by relation.
// It stops when ctx is done, or when the terms are too large for one request.
func Parse(ctx context.Context, source string) ([]storage.Facts, error) {
	size := 0
	maxSize := term.MaxRequestSize(len(source))
	reader := syntax.Spender(func(more int) {
		if err := ctx.Err(); err != nil {
			fault.Abort(err)
		}
		size += more
		if size > maxSize {
			fault.Abort(fault.New(fault.TooLarge, "the facts exceed the size of %d, where %s; send fewer at a time, or use a batch load",
				maxSize, term.SizeRule))
		}
	})
	var all []storage.Facts
	positions := map[term.Indicator]int{} // in all
	for clause, err := range reader.Clauses(source) {
		if err != nil {
			return nil, err
		}
		relation, row, err := tabular.Fact(clause)
		if err != nil {
			return nil, err
		}
		if len(row) > 0 {
			size -= term.CompoundSize - 1 // a row counts 1, as it does in JSON
		}
		if _, known := positions[relation]; !known {
			if len(all) == maxRelations {
				return nil, tooManyRelations()
			}
			if err := CheckRelation(relation); err != nil {
				return nil, fault.At(fault.From(err).Code, int(clause.Pos.Line), int(clause.Pos.Column), "%w", err)
			}
			positions[relation] = len(all)
			all = append(all, storage.Facts{Relation: relation})
		}
		facts := &all[positions[relation]]
		facts.Rows = grow.Append(facts.Rows, row)
	}
	return all, nil
}
