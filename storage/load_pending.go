package storage

import (
	"context"
	"slices"

	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage/internal/rowsort"
)

// pendingLoad implements change.Pending.
type pendingLoad struct {
	load  *Load
	count int // of the loaded facts
	// rows streams the loaded primary rows.
	rows func() *rowsort.Stream
	// after is the relation as a large load will leave it. It is nil for a small load.
	after *descriptor
}

// Facts implements change.Pending.
func (p *pendingLoad) Facts(maxWords int) (facts [][]value.Word, ok bool, err error) {
	layout := relationLayout{arity: p.load.Relation.Arity}
	if p.count*layout.arity > maxWords {
		return nil, false, nil
	}
	err = p.rows().Drain(layout.width(), func(rows []value.Word) error {
		facts = append(facts, splitFacts(project(rows, layout.width(), layout.columnPositions(0)), len(rows)/layout.width())...)
		return nil
	})
	return facts, true, err
}

func (p *pendingLoad) showIn(s *Snapshot) error {
	relation := p.load.Relation
	if p.after != nil {
		s.show(relation, p.after)
		return nil
	}
	facts, _, err := p.Facts(p.count * relation.Arity)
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
	width := relationLayout{arity: l.Relation.Arity}.width()
	return l.admission.Check(&pendingLoad{load: l.Load, count: len(rows) / width, rows: func() *rowsort.Stream {
		rest := slices.Clip(rows)
		return rowsort.NewStream(func() (chunk []value.Word, _ error) {
			chunk, rest = rest, nil
			return chunk, nil
		})
	}})
}

// check calls the load's Check, if it has one, once the new segment has been built.
func (r *rebuild) check(ctx context.Context) error {
	if r.load.admission.Check == nil {
		return nil
	}
	pending := &pendingLoad{load: r.load.Load, count: r.loadedCount, after: r.base, rows: func() *rowsort.Stream {
		spec := r.loaded.layout.treeSpec(0)
		return r.store.scanTree(ctx, spec, allColumns(spec))
	}}
	if r.next != nil {
		result, _ := r.effect(r.base, r.sharedCount)
		pending.after = r.nextDescriptor(r.base, result)
		pending.after.private = true
	} else if r.base == nil {
		pending.count, pending.rows = 0, func() *rowsort.Stream { return rowsort.NewStream(nil) }
	}
	return r.load.admission.Check(pending)
}
