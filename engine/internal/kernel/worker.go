package kernel

import (
	"sync"

	"github.com/ddbd/ddbd/engine/internal/eval"
	"github.com/ddbd/ddbd/internal/meter"
)

// NewWorker returns a Kernel for the Jobs of one of several goroutines. It counts its steps on
// a Meter of its own, and takes lock whenever it uses the Context.
func NewWorker(context *eval.Context, own *meter.Meter, lock *sync.Mutex) *Kernel {
	return &Kernel{context: context, meter: own, lock: lock}
}

// acquire must precede a use of the Context by a step that a worker can run. No step may be
// counted on the Kernel's Meter before release, since a worker's Meter takes the lock too.
func (k *Kernel) acquire() {
	if k.lock != nil {
		k.lock.Lock()
		k.holding = true
		k.locks++
	}
}

func (k *Kernel) release() {
	if k.holding {
		k.holding = false
		k.lock.Unlock()
	}
}

// Recover makes a worker's Kernel usable again after a panic has ended a Job.
func (k *Kernel) Recover() {
	k.release()
	k.collecting = nil
}

// TakeSteps returns the steps that a worker has made since the last call, which the caller must
// pass on to the query's Meter.
func (k *Kernel) TakeSteps() int64 {
	steps := k.meter.Steps() - k.takenSteps
	k.takenSteps += steps
	return steps
}

// Usage counts a worker's steps, and how often it has taken the lock.
type Usage struct{ Steps, locks int64 }

// Usage returns the counts so far.
func (k *Kernel) Usage() Usage { return Usage{k.meter.Steps(), k.locks} }

// Since returns what has been counted after an earlier Usage.
func (u Usage) Since(start Usage) Usage { return Usage{u.Steps - start.Steps, u.locks - start.locks} }

// IsContended reports whether the work needed the lock so often that several goroutines would
// only wait for each other.
func (u Usage) IsContended() bool {
	const minLocks, stepsPerLock = 64, 16
	return u.locks > minLocks && u.locks*stepsPerLock > u.Steps
}
