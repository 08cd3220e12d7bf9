package main

import (
	"context"
	"fmt"
	"slices"
)

const scalingFactor = 10

var scalingNames = []string{"reach", "win_chain", "win_cycle", "win_random"}

// reportScaling shows how time and memory grow when the facts grow tenfold.
func (r *runner) reportScaling(ctx context.Context) error {
	at := func(scale float64) string { return fmt.Sprintf(" at %g", scale) }
	low, high := r.scale, r.scale*scalingFactor
	printHeader(r.out, "Scaling", "Workload", "Answers"+at(low), "Answers"+at(high),
		"Cold"+at(low), "Cold"+at(high), "Growth", "Memory"+at(low), "Memory"+at(high), "Growth")
	for _, w := range coreWorkloads {
		if !slices.Contains(scalingNames, w.name) {
			continue
		}
		small, large := r.measure(ctx, w, low, false), r.measure(ctx, w, high, false)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		a, b := small.own, large.own
		if small.err != nil || large.err != nil {
			printRow(r.out, "`"+w.name+"`", small.ownCells()[0], large.ownCells()[0],
				absent, absent, absent, absent, absent, absent)
			continue
		}
		printRow(r.out, "`"+w.name+"`", a.counts, b.counts,
			a.cold, b.cold, growth(a.cold.Seconds(), b.cold.Seconds()),
			a.peak, b.peak, growth(float64(a.peak), float64(b.peak)))
	}
	return nil
}

func growth(from, to float64) string {
	if from == 0 {
		return absent
	}
	return formatRatio(to / from)
}
