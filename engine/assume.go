package engine

import (
	"context"
	"fmt"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

func toAssumed(relations map[string][][]any) ([]storage.Facts, error) {
	if len(relations) == 0 {
		return nil, nil
	}
	return toFacts("assume for", relations, map[string]int{})
}

// rulesAssuming returns the rules as they would be if some facts were inserted.
func (db *DB) rulesAssuming(ctx context.Context, snapshot *storage.Snapshot, assumed []storage.Facts) (*linkedRules, error) {
	rules, err := db.rulesAt(snapshot)
	if err != nil {
		return nil, err
	}
	var further []term.Indicator
	for _, facts := range assumed {
		if p := rules.unit.Find(facts.Relation); p == nil || !p.Stored {
			further = append(further, facts.Relation)
		}
	}
	if len(further) == 0 {
		return rules, nil
	}
	key := fmt.Sprintf("%q", further)
	if extended, ok := rules.assuming.Get(key); ok {
		return extended, nil
	}
	done, err := db.mayReread(ctx, rules)
	if err != nil {
		return nil, err
	}
	defer done()
	if extended, ok := rules.assuming.Get(key); ok {
		return extended, nil // linked while this query waited
	}
	extended, err := db.link(snapshot, further)
	if err == nil {
		rules.assuming.Add(key, extended)
	}
	return extended, err
}
