package facts

import (
	"bufio"
	"context"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/column"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/reply"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// exportPoolBytes bounds the dictionary entries that an export remembers.
const exportPoolBytes = 16 << 20

// Export writes the stored facts of a relation as csv, tsv, jsonl or prolog, and flushes w.
// declared is the relation's declaration, or nil.
func Export(ctx context.Context, w *bufio.Writer, snapshot *storage.Snapshot, indicator term.Indicator, declared *column.Relation, format string) error {
	relation, err := snapshot.Relation(indicator)
	if err != nil {
		return err
	} else if relation == nil && declared == nil {
		return missingRelation(snapshot, indicator)
	}
	columns := make([]apitypes.Column, indicator.Arity)
	if declared != nil {
		columns = DeclaredColumns(declared)
	} else {
		copy(columns, relation.Columns())
	}
	write, err := reply.Facts(w, format, string(indicator.Name), columns)
	switch {
	case err != nil || relation == nil:
	case indicator.Arity > 0:
		err = scanFacts(ctx, snapshot, relation, write)
	case relation.Count() > 0:
		err = write(nil)
	}
	if err != nil {
		return err
	}
	return w.Flush()
}

// DeclaredColumns returns the columns of a declaration as a load records them.
func DeclaredColumns(declared *column.Relation) []apitypes.Column {
	columns := make([]apitypes.Column, len(declared.Columns))
	for i, c := range declared.Columns {
		columns[i] = apitypes.Column{Name: c.Name, Type: c.Type}
	}
	return columns
}

func missingRelation(snapshot *storage.Snapshot, wanted term.Indicator) error {
	relations, err := snapshot.Relations()
	if err != nil {
		return err
	}
	for _, relation := range relations {
		if other := relation.Indicator(); other.Name == wanted.Name {
			return fault.New(fault.NotFound, "there is no stored relation %.100s, but there is %.100s", wanted, other)
		}
	}
	return fault.New(fault.NotFound, "there is no stored relation %.100s; what a program defines is read with a query", wanted)
}

func scanFacts(ctx context.Context, snapshot *storage.Snapshot, relation *storage.Relation, write reply.FactWriter) error {
	pool := value.NewPool(snapshot)
	all := relation.Access(nil)
	values := make([]any, relation.Indicator().Arity)
	rows, more, err := all.Rows(nil)
	for ; err == nil; rows, more, err = all.More(more) {
		for ; len(rows) > 0; rows = rows[len(values):] {
			if err := ctx.Err(); err != nil {
				return err
			}
			if pool.Bytes() > exportPoolBytes {
				pool = value.NewPool(snapshot)
			}
			for i := range values {
				values[i] = apitypes.Value(StoredTerm(pool, rows[i]))
			}
			if err := write(values); err != nil {
				return err
			}
		}
		if more == 0 {
			break
		}
	}
	return err
}

// StoredTerms returns the terms for the words of a fact.
func StoredTerms(pool *value.Pool, row []value.Word) []term.Term {
	terms := make([]term.Term, len(row))
	for i, word := range row {
		terms[i] = StoredTerm(pool, word)
	}
	return terms
}

// StoredTerm returns the term for a word. It loops along last arguments, so a list may
// have any length. Recursion on the other arguments is safe, because a stored term
// nests at most term.MaxDepth deep.
func StoredTerm(pool *value.Pool, w value.Word) (result term.Term) {
	if w.Tag() != value.TagCompound {
		return pool.AtomicTerm(w)
	}
	place := &result
	for w.Tag() == value.TagCompound {
		functor, words := pool.Parts(w)
		last := len(words) - 1
		args := make([]term.Term, len(words))
		for i, arg := range words[:last] {
			args[i] = StoredTerm(pool, arg)
		}
		*place = term.New(pool.Indicator(functor).Name, args...)
		place = &args[last]
		w = words[last]
	}
	*place = pool.AtomicTerm(w)
	return result
}
