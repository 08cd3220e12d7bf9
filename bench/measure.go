package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// A measurement is what one system took to count the answers of a goal.
type measurement struct {
	counts     counts
	cold, warm time.Duration
	peak       mebibytes
}

// An outcome is a workload measured on both systems. Either measurement may be nil.
type outcome struct {
	workload
	own, peer    *measurement
	err, peerErr error
}

// alwaysAllowed is the memory that meets the target however little SWI-Prolog takes.
const alwaysAllowed mebibytes = 128

func (o outcome) compared() bool   { return o.err == nil && o.peer != nil }
func (o outcome) speedup() float64 { return o.peer.cold.Seconds() / o.own.cold.Seconds() }
func (o outcome) fastEnough() bool { return o.speedup() >= o.target }
func (o outcome) leanEnough() bool { return o.own.peak <= max(o.peer.peak/2, alwaysAllowed) }

func (r *runner) prepare(ctx context.Context, w workload, scale float64) (*instance, string, error) {
	in, err := w.instantiate(newGenerator(scale))
	if err != nil {
		return nil, "", err
	}
	dir, err := prepareDatabase(ctx, r.data, in)
	return in, dir, err
}

// measure runs a workload and checks its counts. A failure is noted, and does not end the run.
func (r *runner) measure(ctx context.Context, w workload, scale float64, withPeer bool) outcome {
	o := outcome{workload: w}
	in, dir, err := r.prepare(ctx, w, scale)
	if err == nil {
		o.own, err = r.measureOwn(ctx, dir, in.goal)
	}
	if in != nil && withPeer {
		if o.peer, o.peerErr = measurePeer(ctx, in, r.peerTimeout); o.peerErr != nil {
			r.note(w.name, o.peerErr)
		}
	}
	if err == nil {
		err = o.checkCounts(scale)
	}
	switch o.err = err; {
	case errors.Is(err, errNoPackageIndex):
		r.note(w.name, fmt.Errorf("skipped: %w", err))
	case err != nil:
		r.fail(w.name, err)
	}
	return o
}

func (o outcome) checkCounts(scale float64) error {
	if o.peer != nil && o.own.counts != o.peer.counts {
		return fmt.Errorf("%v answers, but SWI-Prolog has %v", o.own.counts, o.peer.counts)
	}
	if scale == 1 && o.recorded != nil && o.own.counts != *o.recorded {
		return fmt.Errorf("%v answers, but %v are recorded", o.own.counts, *o.recorded)
	}
	return nil
}

// measureOwn gives the median of each figure over -runs server processes.
func (r *runner) measureOwn(ctx context.Context, dir, goal string) (*measurement, error) {
	var (
		answers    counts
		cold, warm []time.Duration
		peak       []mebibytes
	)
	for run := range r.runs {
		m, err := r.measureOnce(ctx, dir, goal)
		if err != nil {
			return nil, err
		}
		if run > 0 && m.counts != answers {
			return nil, fmt.Errorf("%v answers in one run and %v in the next", answers, m.counts)
		}
		answers, cold, warm, peak = m.counts, append(cold, m.cold), append(warm, m.warm), append(peak, m.peak)
	}
	return &measurement{answers, median(cold), median(warm), median(peak)}, nil
}

func (r *runner) measureOnce(ctx context.Context, dir, goal string) (*measurement, error) {
	s, err := r.startServer(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer s.stop()
	all, cold, err := s.count(ctx, countQuery(goal, "_"))
	if err != nil {
		return nil, err
	}
	peak := peakMemory(s.pid)
	// Counting the true answers reads the same tables again, so it is also the warm run.
	certain, warm, err := s.count(ctx, countQuery(goal, "true"))
	if err != nil {
		return nil, err
	}
	return &measurement{counts{certain, all - certain}, cold, warm, peak}, nil
}

func median[T cmp.Ordered](values []T) T { return percentile(values, 50) }

// percentile sorts values, which must not be empty, and picks by nearest rank.
func percentile[T cmp.Ordered](values []T, percent int) T {
	slices.Sort(values)
	return values[(len(values)*percent+99)/100-1]
}
