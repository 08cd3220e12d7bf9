package gctune

import (
	"math"
	"testing"

	"github.com/ddbd/ddbd/config"
)

func TestGCPercentAllowsMinimumGrowthAndIsNeverBelowTheDefault(t *testing.T) {
	for live, want := range map[uint64]int{0: 2400, 4 << 20: 2400, 48 << 20: 200, 96 << 20: 100, 8 << 30: 100} {
		if got := gcPercent(live); got != want {
			t.Errorf("a live heap of %d bytes gets %d percent, not %d", live, got, want)
		}
	}
}

func TestMemoryLimitIsTheSumOfTheLimitsWithinTheMachine(t *testing.T) {
	settings := config.Default()
	settings.Query.TotalMemory = 1 << 30
	if got := memoryLimit(settings, 64<<30); got != (1024+512+64+256+512+2*64+256)<<20 {
		t.Errorf("got %d", got)
	}
	settings.Cache.Tables = math.MaxInt64
	if got := memoryLimit(settings, 1000<<20); got != 900<<20 {
		t.Errorf("got %d on a small machine", got)
	}
}

func TestMemoryIsReleasedOnlyWhenItIsUnused(t *testing.T) {
	for name, c := range map[string]struct {
		held, allocating, queries int64 // in MiB
		want                      bool
	}{
		"continuous traffic":          {held: 140, allocating: 100},
		"traffic that has ended":      {held: 140, want: true},
		"a large query runs":          {held: 900, queries: 400},
		"traffic after a large query": {held: 900, allocating: 100, queries: 1, want: true},
		"nothing has happened":        {held: 30},
	} {
		policy := releasePolicy{minHeld: 20 << 20}
		queries := func() int64 { return c.queries << 20 }
		first := policy.shouldRelease(c.held<<20, c.allocating<<20, queries)
		if second := policy.shouldRelease(c.held<<20, 2*c.allocating<<20, queries); first || second != c.want {
			t.Errorf("%s: got %v, then %v", name, first, second)
		}
	}
}
