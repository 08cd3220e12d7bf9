package storage

import (
	"context"

	"github.com/ddbd/ddbd/internal/value"
)

// maxPendingWords is the size of the largest load whose facts a Check can list.
const maxPendingWords = 1 << 20

// pendingLoad implements change.Pending. Its rows are read before the Check, which may have a
// snapshot open. A second read transaction would then deadlock with a write that enlarges the memory
// map, because it waits for that write, and the write waits for the snapshot.
type pendingLoad struct {
	load     *Load
	rows     []value.Word // the loaded primary rows
	unlisted bool         // there are too many to keep in rows
	// after is the relation as a large load will leave it. It is nil for a small load.
	after *descriptor
}

// Facts implements change.Pending.
func (p *pendingLoad) Facts(maxWords int) (facts [][]value.Word, ok bool, err error) {
	layout := relationLayout{arity: p.load.Relation.Arity}
	count := len(p.rows) / layout.width()
	if p.unlisted || count*layout.arity > maxWords {
		return nil, false, nil
	}
	return splitFacts(project(p.rows, layout.width(), layout.columnPositions(0)), count), true, nil
}

func (p *pendingLoad) showIn(s *Snapshot) error {
	relation := p.load.Relation
	if p.after != nil {
		s.show(relation, p.after)
		return nil
	}
	facts, _, err := p.Facts(len(p.rows))
	if err != nil {
		return err
	}
	if p.load.Mode == Replace {
		s.AssumeDropped(relation)
	}
	_, err = s.Assume(relation, facts, p.load.Mode != Delete)
	return err
}

// checkSmallLoad calls the load's Check, if it has one, on its sorted primary rows.
func (l *loadRun) checkSmallLoad(rows []value.Word) error {
	if l.admission.Check == nil {
		return nil
	}
	return l.admission.Check(&pendingLoad{load: l.Load, rows: rows})
}

// check calls the load's Check, if it has one, once the new segment has been built.
func (r *rebuild) check(ctx context.Context) error {
	if r.load.admission.Check == nil {
		return nil
	}
	pending := &pendingLoad{load: r.load.Load, after: r.base}
	if r.next != nil {
		result, _ := r.effect(r.base, r.sharedCount)
		pending.after = r.nextDescriptor(r.base, result)
		pending.after.private = true
	}
	switch {
	case pending.after == nil: // a delete from a relation that does not exist
	case r.loadedCount*r.load.Relation.Arity > maxPendingWords:
		pending.unlisted = true
	default:
		spec := r.loaded.layout.treeSpec(0)
		err := r.store.scanTree(ctx, spec, allColumns(spec)).Drain(spec.Width, func(rows []value.Word) error {
			pending.rows = append(pending.rows, rows...)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return r.load.admission.Check(pending)
}
