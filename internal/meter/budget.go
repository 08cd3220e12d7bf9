package meter

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/ddbd/ddbd/internal/fault"
)

const (
	// bookingGranularity is the smallest change in a query's memory that is reported to the
	// Budget, so that a small query never takes the Budget's lock.
	bookingGranularity = 64 << 10
	// longQueryChecks is the number of limit checks, a millisecond or two of work, after
	// which a query counts as long-running.
	longQueryChecks = 8
)

// Budget is the memory limit that all queries share. When their total exceeds it, the
// largest query is evicted (stopped with an error), whichever query asked for the last
// bytes. A Budget is safe for concurrent use.
type Budget struct {
	maxBytes    int64
	processors  int32
	longQueries atomic.Int32 // the long-running queries being evaluated, and the processors they have borrowed
	lastStart   atomic.Int64 // when the latest query started; see noteStart

	mu           sync.Mutex
	accounts     map[*Account]struct{} // the accounts that have bytes booked and are not evicted
	booked       int64                 // the total booked by accounts
	evictedBytes int64                 // the total booked by evicted accounts that have not yet closed
}

// NewBudget returns a Budget of maxBytes bytes.
func NewBudget(maxBytes int64) *Budget {
	return &Budget{maxBytes: maxBytes, processors: int32(runtime.GOMAXPROCS(0)), accounts: map[*Account]struct{}{}}
}

// Bytes returns the memory that queries hold.
func (b *Budget) Bytes() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.booked + b.evictedBytes
}

// Account is one query's part of a Budget, from Meter.Share until Close. One
// goroutine at a time may call its methods.
type Account struct {
	// Unsent is the size of the answers that are waiting for the client to read them. It
	// counts towards the query's memory.
	Unsent atomic.Int64
	// Holder, if not nil, is stopped when the Account is evicted. The query may have made
	// its last limit check by then, and would not otherwise notice.
	Holder interface{ Stop(cause error) }

	budget  *Budget
	started int64                       // when the query started; see Budget.noteStart
	checks  int64                       // the limit checks since evaluation started
	booked  int64                       // written under budget.mu
	evicted atomic.Pointer[fault.Error] // the error for the query, once it is evicted
}

type accountKey struct{}

// WithAccount returns a context that makes a query use the caller's Account. The
// Account keeps counting the query's result until the caller closes it.
func WithAccount(ctx context.Context, account *Account) context.Context {
	return context.WithValue(ctx, accountKey{}, account)
}

// AccountOf returns the Account of ctx, or nil.
func AccountOf(ctx context.Context) *Account {
	account, _ := ctx.Value(accountKey{}).(*Account)
	return account
}

// yieldIfBusy lets other goroutines run when long-running queries occupy every
// processor. The runtime's own preemption would keep a short request waiting for ten
// milliseconds or more.
func (a *Account) yieldIfBusy() {
	a.checks++
	if a.checks == longQueryChecks {
		a.budget.longQueries.Add(1)
	}
	if a.checks >= longQueryChecks && a.budget.longQueries.Load() >= a.budget.processors {
		runtime.Gosched()
	}
}

// BookResult books the memory that a query still holds after its evaluation: bytes plus
// Unsent. It returns an error if the Account has been evicted.
func (a *Account) BookResult(bytes int64) error {
	if a.budget == nil {
		return nil
	}
	return a.book(bytes + a.Unsent.Load())
}

// EndEvaluation records that the query has stopped evaluating, so that it does not count as
// long-running.
func (a *Account) EndEvaluation() {
	if a.checks >= longQueryChecks {
		a.budget.longQueries.Add(-1)
	}
	a.checks = 0
}

// Close releases all the memory that the Account has booked.
func (a *Account) Close() {
	a.EndEvaluation()
	if a.booked == 0 {
		return
	}
	b := a.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	if a.evicted.Load() != nil {
		b.evictedBytes -= a.booked
	} else {
		b.booked -= a.booked
		delete(b.accounts, a)
	}
	a.booked = 0
}

// book records that the query now holds bytes, and stops any queries that this evicts.
// It returns an error if this Account has been evicted.
func (a *Account) book(bytes int64) error {
	if bytes <= a.booked-bookingGranularity || bytes >= a.booked+bookingGranularity {
		for _, victim := range a.budget.rebook(a, bytes) {
			if victim.Holder != nil {
				victim.Holder.Stop(victim.evicted.Load())
			}
		}
	}
	if err := a.evicted.Load(); err != nil {
		return err
	}
	return nil
}

// rebook sets the bytes booked by a, and evicts the largest accounts until the total
// fits the Budget. It returns the evicted accounts, which may include a.
func (b *Budget) rebook(a *Account, bytes int64) (victims []*Account) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if a.evicted.Load() != nil {
		return nil
	}
	b.booked += bytes - a.booked
	a.booked = bytes
	if bytes > 0 {
		b.accounts[a] = struct{}{}
	} else {
		delete(b.accounts, a)
	}
	for b.booked > b.maxBytes {
		victim := b.largest()
		victim.evicted.Store(fault.New(fault.Resource,
			"all queries together need more than their %s of memory (query.total_memory), and this one, with %s, is the largest",
			formatBytes(b.maxBytes), formatBytes(victim.booked)))
		delete(b.accounts, victim)
		b.booked -= victim.booked
		b.evictedBytes += victim.booked
		victims = append(victims, victim)
	}
	return victims
}

func (b *Budget) largest() (largest *Account) {
	for a := range b.accounts {
		if largest == nil || a.booked > largest.booked {
			largest = a
		}
	}
	return largest
}
