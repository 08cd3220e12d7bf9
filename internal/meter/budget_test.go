package meter

import (
	"math/rand/v2"
	"strings"
	"sync"
	"testing"

	"github.com/ddbd/ddbd/internal/fault"
)

type query struct {
	Account
	meter *Meter
	bytes int64
}

func newQuery(t *testing.T, budget *Budget) *query {
	q := new(query)
	q.meter = New(t.Context(), 1<<40, func() int64 { return q.bytes })
	q.meter.Share(budget, &q.Account)
	return q
}

func (q *query) use(mebibytes int64) error {
	q.bytes = mebibytes << 20
	return fault.Guard(func() error { q.meter.Reserve(0); return nil })
}

func TestLargestQueryFailsWhoeverAsksLast(t *testing.T) {
	budget := NewBudget(100 << 20)
	large, small, later := newQuery(t, budget), newQuery(t, budget), newQuery(t, budget)
	for i, err := range []error{large.use(90), small.use(5), small.use(20), later.use(70)} {
		if err != nil {
			t.Fatalf("step %d: %v", i, err)
		}
	}
	if err := large.use(90); err == nil || !strings.Contains(err.Error(), "100 MiB of memory (query.total_memory), and this one, with 90 MiB") {
		t.Errorf("the large query got %v", err)
	}
	large.Close()
	if later.use(81) == nil || small.use(20) != nil {
		t.Error("the query that outgrew the budget was not the one to fail")
	}
	later.Close()
	if got := budget.Bytes(); got != 20<<20 {
		t.Errorf("%d bytes are booked", got)
	}
}

func TestBudgetIsWholeAgainAfterAnyTraffic(t *testing.T) {
	budget := NewBudget(100 << 20)
	var all sync.WaitGroup
	for seed := range uint64(8) {
		all.Go(func() {
			random := rand.New(rand.NewPCG(seed, 0))
			for range 200 {
				q := newQuery(t, budget)
				for i := 0; i < 20 && q.use(random.Int64N(40)) == nil; i++ {
					budget.mu.Lock()
					if budget.booked > budget.maxBytes {
						t.Errorf("%d bytes are booked", budget.booked)
					}
					budget.mu.Unlock()
				}
				q.Close()
			}
		})
	}
	all.Wait()
	if budget.Bytes() != 0 || len(budget.accounts) != 0 || budget.longQueries.Load() != 0 {
		t.Errorf("%d bytes, %d accounts and %d long queries are left", budget.Bytes(), len(budget.accounts), budget.longQueries.Load())
	}
}
