package session

import (
	"github.com/ddbd/ddbd/engine/internal/schema"
	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/storage"
)

// The Views of this file show a write that has not been made. Each is derived from a View of the
// latest revision, and is valid for as long as that is.

// Redefining returns a View with the programs and the drops of a write. Its rules are linked to the
// relations that the write creates, so no goal may run until Assuming has added the write's facts.
func (v *View) Redefining(write storage.Write) (*View, error) {
	rules, err := v.evaluator.Schema.Pending(v.Pool, v.Snapshot, write)
	if err != nil {
		return nil, err
	}
	after := v.pending(rules)
	for _, relation := range write.Drop {
		after.Snapshot.AssumeDropped(relation)
	}
	return after, nil
}

// Loading returns a View with the effect of a load, during its Admission's Check.
func (v *View) Loading(load storage.Load, loaded change.Pending) (*View, error) {
	rules, err := v.RulesAfterLoad(load)
	if err != nil {
		return nil, err
	}
	after := v.pending(rules)
	return after, after.Snapshot.AssumeLoaded(loaded)
}

// RulesAfterLoad returns the rules that would hold after a load, which may create a relation or
// rename its columns.
func (v *View) RulesAfterLoad(load storage.Load) (*schema.Rules, error) {
	rules, err := v.evaluator.Schema.PendingLoad(v.Pool, v.Snapshot, load)
	if rules != nil || err != nil {
		return rules, err
	}
	return v.Rules()
}

func (v *View) pending(rules *schema.Rules) *View {
	after := *v
	after.Snapshot, after.rules, after.isPending = v.Snapshot.Branch(), rules, true
	return &after
}

// Counters returns the totals of the View's database.
func (v *View) Counters() *Counters { return &v.evaluator.Counters }
