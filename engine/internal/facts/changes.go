package facts

import (
	"strconv"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// Changes returns the next few revisions after a moment, with their facts as Go values. It returns
// none only if there are no more.
func Changes(snapshot *storage.Snapshot, since change.Moment) (changes []apitypes.Change, err error) {
	const maxRevisions, enoughFacts = 256, 10_000
	var sets []change.Set
	count := 0
	err = snapshot.Changes(since, func(set change.Set) bool {
		sets = append(sets, set)
		for _, relation := range set.Relations {
			count += len(relation.Inserted) + len(relation.Deleted)
		}
		return len(sets) < maxRevisions && count < enoughFacts
	})
	pool := value.NewPool(snapshot)
	for _, set := range sets {
		changes = append(changes, toChange(pool, set))
	}
	return changes, err
}

func toChange(pool *value.Pool, set change.Set) apitypes.Change {
	converted := apitypes.Change{
		Revision: set.Revision, Time: set.Time, Note: set.Note, Programs: set.Programs,
		Inserted: map[string][][]any{}, Deleted: map[string][][]any{},
	}
	for _, relation := range set.Relations {
		name := string(relation.Indicator.Name)
		addRows := func(to map[string][][]any, facts [][]value.Word) {
			for _, fact := range facts {
				row := make([]any, len(fact))
				for i, word := range fact {
					row[i] = apitypes.Value(StoredTerm(pool, word))
				}
				to[name] = append(to[name], row)
			}
		}
		addRows(converted.Inserted, relation.Inserted)
		addRows(converted.Deleted, relation.Deleted)
		indicator := name + "/" + strconv.Itoa(relation.Indicator.Arity)
		if relation.Unlisted {
			converted.Replaced = append(converted.Replaced, indicator)
		}
		if relation.Dropped {
			converted.Dropped = append(converted.Dropped, indicator)
		}
	}
	return converted
}
