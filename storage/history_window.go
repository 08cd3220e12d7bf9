package storage

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"unsafe"

	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/keylock"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/storage/internal/overlay"
)

// window is the end of the history, decoded and indexed in memory. It only grows, and it serves
// every pair of a past revision and a later snapshot in its range. So after the first query, the
// past costs about as much to read as the present, however far back it is.
type window struct {
	from uint64        // the window has the entries after this revision
	to   atomic.Uint64 // and up to this one
	// extending is held while entries are read. mu is held only while one is added.
	extending sync.Mutex

	mu        sync.RWMutex
	relations map[term.Indicator]*relationHistory
	programs  map[string][]dated[Program]
	// schemaVersions has the version before each revision that may have changed it.
	schemaVersions []dated[uint64]
	bytes          atomic.Int64 // an estimate
}

// dated is the value that something had just before a revision.
type dated[T any] struct {
	revision uint64
	before   T
}

// firstAfter returns the value at revision past, if a revision in (past, latest] has changed it.
func firstAfter[T any](changes []dated[T], past, latest uint64) (before T, changed bool) {
	i, _ := slices.BinarySearchFunc(changes, past+1, func(d dated[T], revision uint64) int { return cmp.Compare(d.revision, revision) })
	if i == len(changes) || changes[i].revision > latest {
		return before, false
	}
	return changes[i].before, true
}

// relationHistory is a window's record of one relation.
type relationHistory struct {
	states  []dated[relationState]
	columns []dated[[]Column]
	facts   *overlay.Log
}

func (w *window) add(entry *logEntry) {
	w.mu.Lock()
	defer w.mu.Unlock()
	bytes := 0
	if last := len(w.schemaVersions) - 1; last >= 0 && w.schemaVersions[last].before == entry.schemaVersion {
		w.schemaVersions[last].revision = entry.revision
	} else {
		w.schemaVersions = append(w.schemaVersions, dated[uint64]{entry.revision, entry.schemaVersion})
	}
	for _, p := range entry.programs {
		w.programs[p.Name] = append(w.programs[p.Name], dated[Program]{entry.revision, p})
		bytes += len(p.Source)
	}
	for _, undo := range entry.relations {
		history := w.relations[undo.indicator]
		if history == nil {
			history = &relationHistory{facts: overlay.NewLog(undo.indicator.Arity)}
			w.relations[undo.indicator] = history
		}
		history.states = append(history.states, dated[relationState]{entry.revision, undo.before})
		if undo.flags&columnsChanged != 0 {
			history.columns = append(history.columns, dated[[]Column]{entry.revision, undo.columns})
		}
		bytes += int(unsafe.Sizeof(history.states[0]))
		for _, edit := range undo.edits {
			bytes += history.facts.Add(edit.facts, overlay.Change{Revision: entry.revision, BucketID: edit.bucketID, Present: !edit.inserted})
		}
	}
	w.bytes.Add(int64(bytes))
	w.to.Store(entry.revision)
}

// extend adds the entries up to a snapshot's revision. It adds none to a window that is larger
// than maxBytes, and then reports false.
func (w *window) extend(ctx context.Context, s *Snapshot, maxBytes int64) (complete bool, err error) {
	if w.to.Load() >= s.latest.revision {
		return true, nil
	}
	w.extending.Lock()
	defer w.extending.Unlock()
	err = eachEntry(s.tx, w.to.Load(), s.latest.revision, func(entry *logEntry) bool {
		if w.bytes.Load() > maxBytes {
			return false
		}
		w.add(entry)
		return ctx.Err() == nil
	})
	if err == nil && ctx.Err() != nil {
		err = fault.From(ctx.Err())
	}
	return w.to.Load() >= s.latest.revision, err
}

// recentHistory shares a window among snapshots.
type recentHistory struct {
	window   atomic.Pointer[window]
	used     atomic.Bool // since the last call of dropIfIdle
	building keylock.Locks[struct{}]
}

func (r *recentHistory) dropIfIdle() {
	if !r.used.Swap(false) {
		r.window.Store(nil)
	}
}

// dropIfBefore drops a window that has revisions which have been forgotten.
func (r *recentHistory) dropIfBefore(oldest uint64) {
	if w := r.window.Load(); w != nil && w.from < oldest {
		r.window.CompareAndSwap(w, nil)
	}
}

// covering returns a window from a readable revision to that of a snapshot.
func (r *recentHistory) covering(ctx context.Context, s *Snapshot, past uint64, maxBytes int64) (*window, error) {
	r.used.Store(true)
	if w, err := r.reuse(ctx, s, past, maxBytes); w != nil || err != nil {
		return w, err
	}
	unlock, err := r.building.Lock(ctx, struct{}{})
	if err != nil {
		return nil, fault.From(err)
	}
	defer unlock()
	if w, err := r.reuse(ctx, s, past, maxBytes); w != nil || err != nil {
		return w, err
	}
	var margin uint64
	if old := r.window.Load(); old != nil && past < old.from {
		// The client may be stepping back through the revisions, and would need a new window for each.
		margin = min((s.latest.revision-past)/4+16, past-s.latest.history.oldest)
	}
	for _, from := range slices.Compact([]uint64{past - margin, past}) {
		w := &window{from: from, relations: map[term.Indicator]*relationHistory{}, programs: map[string][]dated[Program]{}}
		w.to.Store(from)
		complete, err := w.extend(ctx, s, maxBytes)
		if err != nil {
			return nil, err
		} else if complete {
			r.window.Store(w)
			return w, nil
		}
	}
	return nil, fault.New(fault.Resource, "undoing the writes since revision %d needs more memory than query.memory allows; "+
		"ask about a later revision, or raise the setting", past)
}

// reuse returns the shared window if it has, or can be extended to have, the wanted range.
func (r *recentHistory) reuse(ctx context.Context, s *Snapshot, past uint64, maxBytes int64) (*window, error) {
	w := r.window.Load()
	if w == nil || w.from > past || w.to.Load() < past {
		return nil, nil
	}
	complete, err := w.extend(ctx, s, maxBytes)
	if !complete || err != nil {
		return nil, err
	}
	return w, nil
}
