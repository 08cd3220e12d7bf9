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
		small := r.measure(ctx, w, low, false)
		large := r.measure(ctx, w, high, false)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if small.err != nil || large.err != nil {
			printRow(r.out, "`"+w.name+"`", small.ddbdCells()[0], large.ddbdCells()[0],
				absent, absent, absent, absent, absent, absent)
			continue
		}
		before, after := small.ddbd, large.ddbd
		printRow(r.out, "`"+w.name+"`", before.counts, after.counts,
			before.cold, after.cold, growth(before.cold.Seconds(), after.cold.Seconds()),
			before.peak, after.peak, growth(float64(before.peak), float64(after.peak)))
	}
	return nil
}

func growth(from, to float64) string {
	if from == 0 {
		return absent
	}
	return formatRatio(to / from)
}
