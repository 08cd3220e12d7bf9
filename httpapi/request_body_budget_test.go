package httpapi

import (
	"context"
	"testing"
	"testing/synctest"
	"time"

	"github.com/ddbd/ddbd/internal/fault"
)

func TestBodiesWaitForMemory(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		budget := newBodyBudget(100<<20, time.Minute)
		within, beyond, late := reservation{budget: budget}, reservation{budget: budget}, reservation{budget: budget}
		want := func(err error, code string) {
			t.Helper()
			if outcomeOf(err) != code {
				t.Fatalf("got %v, want %s", err, code)
			}
		}
		want(within.grow(t.Context(), 100<<20), "ok")
		want(beyond.grow(t.Context(), 100<<20), "ok")
		want(late.grow(t.Context(), smallBodyBytes), "ok")
		want(late.grow(t.Context(), 1<<20), fault.Overloaded)
		time.AfterFunc(time.Second, within.release)
		want(late.grow(t.Context(), 1<<20), "ok")
		beyond.release()
		late.release()
		if budget.reserved.Load() != 0 || len(budget.overdraft) != 0 {
			t.Errorf("%d bytes are still held", budget.reserved.Load())
		}

		loads := make([]reservation, maxLargeLoads)
		for i := range loads {
			loads[i].budget = budget
			want(loads[i].acquireLoadSlot(t.Context(), 1<<30), "ok")
		}
		brief, cancel := context.WithTimeout(t.Context(), time.Hour)
		defer cancel()
		another := reservation{budget: budget}
		want(another.acquireLoadSlot(brief, smallLoadBytes), "ok")
		want(another.acquireLoadSlot(brief, 1<<30), fault.Timeout)
		loads[0].release()
		want(another.acquireLoadSlot(t.Context(), 1<<30), "ok")
	})
}
