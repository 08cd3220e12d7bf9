package main

import "testing"

func TestCollectorPercentGivesHeadroomAndNeverLessThanTheDefault(t *testing.T) {
	for live, want := range map[uint64]int{0: 2400, 4 << 20: 2400, 48 << 20: 200, 96 << 20: 100, 8 << 30: 100} {
		if got := collectorPercent(live); got != want {
			t.Errorf("a live heap of %d bytes gets %d percent, not %d", live, got, want)
		}
	}
}
