package schema

import (
	"context"
	"fmt"
	"slices"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage"
)

// Assuming returns the rules of a snapshot as they would be if some relations were created.
func (r *Registry) Assuming(ctx context.Context, snapshot *storage.Snapshot, created []term.Indicator) (*Rules, error) {
	rules, err := r.At(snapshot)
	if err != nil {
		return nil, err
	}
	key := fmt.Sprintf("%q", slices.SortedFunc(slices.Values(created), term.Indicator.Compare))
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
