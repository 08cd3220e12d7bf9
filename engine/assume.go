package engine

import (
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
func (db *DB) rulesAssuming(snapshot *storage.Snapshot, assumed []storage.Facts) (*linkedRules, error) {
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
	extended, ok := rules.assuming.Get(key)
	if !ok {
		if extended, err = db.link(snapshot, further); err != nil {
			return nil, err
		}
		rules.assuming.Add(key, extended)
	}
	return extended, nil
}
