package session

import (
	"context"
	"maps"
	"slices"
	"time"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/engine/internal/schema"
	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/change"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/isotime"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/storage"
)

// View is one state of the database, as goals read it: the latest revision or a past one, perhaps
// with a write that has not been made. It and the Views that are derived from it are for one
// goroutine.
type View struct {
	Snapshot *storage.Snapshot
	// Pool has the words of all the goals that run on the View.
	Pool *value.Pool
	// Now is the time that goals see.
	Now time.Time

	evaluator *Evaluator
	stored    *storage.Snapshot // Snapshot without what is assumed
	sequence  uint64            // the number of the snapshot
	rules     *schema.Rules     // nil until Rules is called
	// isPast says that the View has a past revision or a past time.
	isPast bool
	// isPending says that the View has programs, drops or a load that have not been stored. Its goals
	// use no cache of tables.
	isPending    bool
	assumptions  map[term.Indicator]eval.Assumption
	assumedBytes int64
}

// Read calls use with a View of the latest revision or, if asOf is not nil, of that moment. now
// overrides the View's time unless it is zero. The error is nil or a *fault.Error, and may come
// from a call of fault.Abort by use.
func (e *Evaluator) Read(ctx context.Context, asOf *apitypes.Moment, now time.Time, use func(*View) error) error {
	if !isotime.InRange(now.UTC()) {
		return fault.New(fault.BadRequest, "now is %s; it must be in the years 0 to 9999", now)
	}
	v := &View{evaluator: e, Now: now}
	err := fault.Guard(func() error {
		defer v.close()
		if err := v.open(ctx, asOf); err != nil {
			return err
		}
		v.stored = v.Snapshot
		v.Pool = value.NewPool(v.Snapshot)
		return use(v)
	})
	if err != nil {
		return fault.From(err)
	}
	return nil
}

func (v *View) open(ctx context.Context, asOf *apitypes.Moment) error {
	if err := v.takeSnapshot(ctx, asOf); err != nil {
		return err
	}
	if restore := v.evaluator.Schema.ConstantsToRestore(v.Snapshot); restore != nil {
		v.close()
		if err := restore(ctx); err != nil {
			return err
		}
		if err := v.takeSnapshot(ctx, asOf); err != nil {
			return err
		}
	}
	switch {
	case !v.Now.IsZero():
	case asOf == nil:
		v.Now = time.Now()
	case asOf.Time.IsZero():
		v.Now = v.Snapshot.Moment().Time
	default:
		v.Now = asOf.Time
	}
	return nil
}

func (v *View) takeSnapshot(ctx context.Context, asOf *apitypes.Moment) (err error) {
	if err := meter.Stopped(ctx); err != nil {
		return err
	}
	v.Snapshot, v.sequence, err = v.evaluator.snapshot()
	if err != nil || asOf == nil {
		return err
	}
	latest := v.Snapshot.Revision()
	err = v.Snapshot.Rewind(ctx, change.Moment(*asOf), v.evaluator.QueryMemory)
	v.isPast = v.Snapshot.Revision() != latest || v.Now.IsZero()
	return meter.WithCause(ctx, err)
}

func (v *View) close() {
	if v.Snapshot != nil {
		v.Snapshot.Close()
	}
}

// Rules returns the compiled rules of the View, which it links if need be.
func (v *View) Rules() (_ *schema.Rules, err error) {
	if v.rules == nil {
		v.rules, err = v.evaluator.Schema.At(v.stored)
	}
	return v.rules, err
}

// DeclaringUnit returns the View's rules if its programs have a relation, key or forbid directive.
// Otherwise it returns nil, and links nothing.
func (v *View) DeclaringUnit() (*compile.Unit, error) {
	declares, err := v.evaluator.Schema.Declares(v.stored)
	if !declares {
		return nil, err
	}
	rules, err := v.Rules()
	if err != nil {
		return nil, err
	}
	return rules.Unit, nil
}

// Assuming returns a View in which some facts have been deleted and then others inserted. It is
// valid for as long as v is.
func (v *View) Assuming(ctx context.Context, deletes, inserts []storage.Facts) (*View, error) {
	if len(deletes)+len(inserts) == 0 {
		return v, nil
	}
	after := *v
	after.Snapshot = v.Snapshot.Branch()
	after.assumptions = map[term.Indicator]eval.Assumption{}
	maps.Copy(after.assumptions, v.assumptions)
	for i, facts := range slices.Concat(deletes, inserts) {
		if err := meter.Stopped(ctx); err != nil {
			return nil, err
		}
		if err := after.assume(facts, i >= len(deletes)); err != nil {
			return nil, err
		}
	}
	var created []term.Indicator
	for name, assumption := range after.assumptions {
		if assumption.Stored == nil {
			created = append(created, name)
		}
	}
	var err error
	if len(created) > 0 && !v.isPending {
		after.rules, err = v.evaluator.Schema.Assuming(ctx, v.stored, created)
	}
	return &after, err
}

func (v *View) assume(facts storage.Facts, insert bool) error {
	const bytesPerFact = 128 // with its share of the indexes
	before, err := v.Snapshot.Relation(facts.Relation)
	if err != nil || before == nil && !insert {
		return err
	}
	arity := facts.Relation.Arity
	words := make([]value.Word, 0, len(facts.Rows)*arity)
	rows := make([][]value.Word, len(facts.Rows))
	for i, row := range facts.Rows {
		for _, arg := range row {
			words = append(words, v.Pool.Intern(arg))
		}
		rows[i] = words[i*arity:]
	}
	v.assumedBytes += int64(16*len(words) + bytesPerFact*len(rows))
	differs, err := v.Snapshot.Assume(facts.Relation, rows, insert)
	if !differs {
		return err
	}
	assumption, known := v.assumptions[facts.Relation]
	if !known {
		assumption.Stored = before
	}
	if insert {
		assumption.Inserted = slices.Concat(assumption.Inserted, words)
	}
	v.assumptions[facts.Relation] = assumption
	return nil
}
