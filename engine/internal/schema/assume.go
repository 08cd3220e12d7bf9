package schema

import (
	"context"
	"fmt"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Assuming returns the rules as they would be if the assumed facts were inserted.
// They differ from the snapshot's own only if an assumed relation does not exist.
func (r *Registry) Assuming(ctx context.Context, snapshot *storage.Snapshot, assumed []storage.Facts) (*Rules, error) {
	rules, err := r.At(snapshot)
	if err != nil {
		return nil, err
	}
	created := rules.newRelations(assumed)
	if len(created) == 0 {
		return rules, nil
	}
	key := fmt.Sprintf("%q", created)
	if extended, ok := rules.withAssumed.Get(key); ok {
		return extended, nil
	}
	release, err := r.acquireReparse(ctx, rules)
	if err != nil {
		return nil, err
	}
	defer release()
	if extended, ok := rules.withAssumed.Get(key); ok {
		return extended, nil // another query linked them while this one waited
	}
	extended, err := r.link(snapshot, created)
	if err == nil {
		rules.withAssumed.Add(key, extended)
	}
	return extended, err
}

// newRelations returns the relations that inserting some facts would create.
func (r *Rules) newRelations(inserted []storage.Facts) (created []term.Indicator) {
	for _, facts := range inserted {
		if p := r.Unit.Find(facts.Relation); p == nil || !p.Stored {
			created = append(created, facts.Relation)
		}
	}
	return created
}
