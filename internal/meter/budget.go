package meter

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/ddbd/ddbd/internal/fault"
)

const (
	// grain is the least change that is booked, so that a short query never takes the Budget's lock.
	grain = 64 << 10
	// longChecks is the checks, a millisecond or two of work, after which a query counts as long.
	longChecks = 8
)

// Budget is what all queries share. When their memory exceeds it, the largest is
// stopped, whichever of them asked for the last bytes.
type Budget struct {
	maxBytes   int64
	processors int32
	long       atomic.Int32 // the long queries in evaluation

	mu       sync.Mutex
	accounts map[*Account]struct{} // those with bytes booked, but for the evicted
	booked   int64                 // by those accounts
	leaving  int64                 // booked by the evicted, which are about to free it
}

// NewBudget returns a Budget of so many bytes.
func NewBudget(maxBytes int64) *Budget {
	return &Budget{maxBytes: maxBytes, processors: int32(runtime.GOMAXPROCS(0)), accounts: map[*Account]struct{}{}}
}

// Bytes returns the memory that queries hold.
func (b *Budget) Bytes() int64 {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.booked + b.leaving
}

// Account is one query's part of a Budget, from Meter.Share until Close. One
// goroutine at a time may call its methods.
type Account struct {
	// Unsent is the bytes of answers that wait for the client. They count as the query's.
	Unsent atomic.Int64
	// Holder, if not nil, is told when the Account is evicted, since the query may
	// be past its last check by then.
	Holder interface{ Stop(cause error) }

	budget  *Budget
	checks  int64
	booked  int64 // written under budget.mu
	evicted atomic.Pointer[fault.Error]
}

type accountKey struct{}

// WithAccount returns a context whose query uses an Account of the caller's. That
// goes on counting the result until the caller closes it.
func WithAccount(ctx context.Context, account *Account) context.Context {
	return context.WithValue(ctx, accountKey{}, account)
}

// AccountOf returns the Account of ctx, or nil.
func AccountOf(ctx context.Context) *Account {
	account, _ := ctx.Value(accountKey{}).(*Account)
	return account
}

// takeTurns lets other goroutines run when long queries occupy every processor. Left
// to the runtime, each would keep a short request waiting for ten milliseconds or more.
func (a *Account) takeTurns() {
	if a.checks++; a.checks == longChecks {
		a.budget.long.Add(1)
	}
	if a.checks >= longChecks && a.budget.long.Load() >= a.budget.processors {
		runtime.Gosched()
	}
}

// Keep says that the query, whose evaluation is over, now holds these bytes and the unsent ones.
func (a *Account) Keep(bytes int64) error {
	if a.budget == nil {
		return nil
	}
	return a.book(bytes + a.Unsent.Load())
}

// Rest says that the query no longer competes for a processor.
func (a *Account) Rest() {
	if a.checks >= longChecks {
		a.budget.long.Add(-1)
	}
	a.checks = 0
}

// Close gives back all that is booked.
func (a *Account) Close() {
	a.Rest()
	if a.booked == 0 {
		return
	}
	b := a.budget
	b.mu.Lock()
	defer b.mu.Unlock()
	if a.evicted.Load() != nil {
		b.leaving -= a.booked
	} else {
		b.booked -= a.booked
		delete(b.accounts, a)
	}
	a.booked = 0
}

func (a *Account) book(bytes int64) error {
	if bytes <= a.booked-grain || bytes >= a.booked+grain {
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

// rebook returns the accounts that it had to evict.
func (b *Budget) rebook(a *Account, bytes int64) (victims []*Account) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if a.evicted.Load() != nil {
		return nil
	}
	b.booked += bytes - a.booked
	if a.booked = bytes; bytes > 0 {
		b.accounts[a] = struct{}{}
	} else {
		delete(b.accounts, a)
	}
	for b.booked > b.maxBytes {
		victim := b.largest()
		victim.evicted.Store(fault.New(fault.Resource,
			"all queries together need more than their %s of memory (query.total_memory), and this one, with %s, is the largest",
			size(b.maxBytes), size(victim.booked)))
		delete(b.accounts, victim)
		b.booked, b.leaving = b.booked-victim.booked, b.leaving+victim.booked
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
