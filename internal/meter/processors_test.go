package meter

import "testing"

// longQuery starts a query on a Budget, and works until it counts as long-running.
func longQuery(t *testing.T, budget *Budget) (*Meter, *Account) {
	m, account := New(t.Context(), 1<<30, func() int64 { return 0 }), &Account{}
	m.Share(budget, account)
	for range longQueryChecks {
		m.Spend(checkInterval + 1)
	}
	return m, account
}

func TestOnlyIdleProcessorsAreLent(t *testing.T) {
	budget := NewBudget(1 << 30)
	budget.processors = 6
	expect := func(m *Meter, wanted, lent int, when string) {
		t.Helper()
		if got := m.Borrow(wanted); got != lent {
			t.Fatalf("%s, Borrow(%d) is %d, want %d", when, wanted, got, lent)
		}
	}
	first, firstAccount := longQuery(t, budget)
	expect(first, 2, 2, "alone")
	expect(first, 9, 3, "with two borrowed")
	expect(first, 9, 0, "with all borrowed")
	first.Return(5)

	second, secondAccount := longQuery(t, budget)
	expect(second, 9, 4, "beside another long query")
	second.Return(4)
	secondAccount.Close()

	budget.lastStart.Add(int64(1000 * quietTime)) // however slow this machine is, the start is recent
	expect(first, 9, 4, "while other queries arrive")
	first.Return(4)
	firstAccount.Close()
	if busy := budget.longQueries.Load(); busy != 0 {
		t.Errorf("%d processors are busy after every query has ended", busy)
	}
}
