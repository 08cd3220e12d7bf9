package engine

import (
	"context"
	"maps"
	"slices"
	"unicode/utf8"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/tabular"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Transaction is a set of changes to facts, by relation name. Deletes apply
// first. The rows of one name all have the same length, which is the arity.
type Transaction struct {
	Insert, Delete map[string][][]any
	// IfRevision, if set, makes the transaction a conflict at any other revision.
	IfRevision *uint64
}

// WriteResult is the outcome of a change to facts.
type WriteResult struct {
	// Revision is the one after the write. It advances only if something changed.
	Revision uint64
	// Inserted and Deleted count real changes only.
	Inserted, Deleted int
}

// Write applies a transaction, or changes nothing.
func (db *DB) Write(ctx context.Context, tx Transaction) (WriteResult, error) {
	write := storage.Write{IfRevision: tx.IfRevision}
	arities := map[string]int{}
	var err error
	if write.Delete, err = toFacts("delete from", tx.Delete, arities); err != nil {
		return WriteResult{}, err
	}
	if write.Insert, err = toFacts("insert into", tx.Insert, arities); err != nil {
		return WriteResult{}, err
	}
	return db.applyFacts(ctx, write)
}

// mostRelations bounds those in one request, since all writes wait while they are made.
const mostRelations = 10_000

func tooManyRelations() error {
	return fault.New(fault.TooLarge, "the request names more than %d relations; send fewer at a time, or make the name an argument", mostRelations)
}

// toFacts converts one half of a transaction. The first row of a name in
// either half sets its entry in arities.
func toFacts(action string, relations map[string][][]any, arities map[string]int) ([]storage.Facts, error) {
	if len(relations) > mostRelations {
		return nil, tooManyRelations()
	}
	var all []storage.Facts
	for _, name := range slices.Sorted(maps.Keys(relations)) {
		rows := relations[name]
		if err := checkRelationName(name); err != nil {
			return nil, err
		}
		if len(rows) == 0 {
			continue
		}
		arity, known := arities[name]
		if !known {
			arity, arities[name] = len(rows[0]), len(rows[0])
		}
		facts := storage.Facts{Relation: term.Indicator{Name: term.Atom(name), Arity: arity}}
		if err := checkRelation(facts.Relation); err != nil {
			return nil, fault.From(err)
		}
		facts.Rows = make([][]term.Term, len(rows))
		for i, row := range rows {
			terms, err := toFactRow(row, arity)
			if err != nil {
				return nil, fault.New(fault.BadData, "%s %s, row %d: %w", action, syntax.Brief(term.Atom(name)), i+1, err)
			}
			facts.Rows[i] = terms
		}
		all = append(all, facts)
	}
	return all, nil
}

func toFactRow(row []any, arity int) ([]term.Term, error) {
	if len(row) != arity {
		return nil, fault.New(fault.BadData,
			"it has %d value(s), but the first row of that relation in this request has %d", len(row), arity)
	}
	terms := make([]term.Term, arity)
	for i, v := range row {
		var err error
		if terms[i], err = apitypes.Check(v); err != nil {
			return nil, fault.New(fault.BadData, "in column %d, %w", i+1, err)
		}
	}
	return terms, nil
}

// InsertFacts inserts ground facts written in Prolog syntax, all or none.
func (db *DB) InsertFacts(ctx context.Context, source string) (WriteResult, error) {
	var write storage.Write
	places := map[term.Indicator]int{}
	size, most := 0, term.MaxRequestSize(len(source))
	spend := syntax.Spender(func(more int) {
		if err := ctx.Err(); err != nil {
			fault.Abort(err)
		}
		if size += more; size > most {
			fault.Abort(fault.New(fault.TooLarge, "the facts exceed the size of %d, where %s; send fewer at a time, or use a batch load",
				most, term.SizeRule))
		}
	})
	for clause, err := range spend.Clauses(source) {
		if err != nil {
			return WriteResult{}, fault.From(err)
		}
		relation, row, err := tabular.Fact(clause)
		if err != nil {
			return WriteResult{}, err
		}
		if len(row) > 0 {
			size -= term.CompoundSize - 1 // a row counts 1, as in JSON
		}
		place, known := places[relation]
		if !known {
			if len(places) == mostRelations {
				return WriteResult{}, tooManyRelations()
			}
			if err := checkStorable(relation); err != nil {
				return WriteResult{}, fault.At(fault.From(err).Code, int(clause.Pos.Line), int(clause.Pos.Column), "%w", err)
			}
			place, places[relation] = len(write.Insert), len(write.Insert)
			write.Insert = append(write.Insert, storage.Facts{Relation: relation})
		}
		write.Insert[place].Rows = grow.Append(write.Insert[place].Rows, row)
	}
	return db.applyFacts(ctx, write)
}

// DropRelation removes a relation and its facts.
func (db *DB) DropRelation(ctx context.Context, name string, arity int) (WriteResult, error) {
	if err := checkRelationName(name); err != nil {
		return WriteResult{}, err
	}
	if arity < 0 || arity > term.MaxArity {
		return WriteResult{}, fault.New(fault.BadRequest, "%s cannot have %d columns", syntax.Brief(term.Atom(name)), arity)
	}
	return db.applyFacts(ctx, storage.Write{Drop: []term.Indicator{{Name: term.Atom(name), Arity: arity}}})
}

func (db *DB) applyFacts(ctx context.Context, write storage.Write) (WriteResult, error) {
	result, err := db.apply(ctx, write)
	if err != nil {
		return WriteResult{}, fault.From(err)
	}
	return toWriteResult(result), nil
}

func toWriteResult(result storage.Result) WriteResult {
	return WriteResult{Revision: result.Revision, Inserted: result.Inserted, Deleted: result.Deleted}
}

func checkStorable(relation term.Indicator) error {
	if err := checkRelationName(string(relation.Name)); err != nil {
		return err
	}
	return checkRelation(relation)
}

func checkRelationName(name string) error {
	switch {
	case name == "":
		return fault.New(fault.BadRequest, "the name of a relation cannot be empty")
	case !utf8.ValidString(name):
		return fault.New(fault.BadRequest, "the relation name %.40q is not valid UTF-8", name)
	}
	return nil
}
