package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"
)

// A measurement is the time and memory that one system needed to count the answers of a goal.
type measurement struct {
	counts counts
	// checksum is the sum of one column of the answers. Only workloads with an SQL query have one.
	checksum int
	// cold is the time of the first query in a new process, and warm that of a second query.
	cold, warm time.Duration
	peak       mebibytes // resident memory after the cold query
}

// An outcome is a workload measured on ddbd and on its peer. A measurement is nil if
// that system failed or was not run.
type outcome struct {
	workload
	ddbd, peer   *measurement
	err, peerErr error
}

// memoryAllowance is the peak memory that always meets the target. Above it, ddbd must use at
// most half of SWI-Prolog's memory. Workloads with another peer have no target for memory.
const memoryAllowance mebibytes = 128

func (o outcome) compared() bool         { return o.err == nil && o.peer != nil }
func (o outcome) speedup() float64       { return o.peer.cold.Seconds() / o.ddbd.cold.Seconds() }
func (o outcome) meetsSpeedTarget() bool { return o.speedup() >= o.target }

func (o outcome) meetsMemoryTarget() bool {
	return o.against != swiProlog || o.ddbd.peak <= max(o.peer.peak/2, memoryAllowance)
}

// prepare generates a workload at a scale, and returns it with the folder of its loaded database.
func (r *runner) prepare(ctx context.Context, work workload, scale float64) (*instance, string, error) {
	inst, err := work.instantiate(newGenerator(scale))
	if err != nil {
		return nil, "", err
	}
	dir, err := prepareDatabase(ctx, r.data, inst)
	return inst, dir, err
}

// measure runs a workload and checks its counts. A failure is noted, and does not end the run.
func (r *runner) measure(ctx context.Context, work workload, scale float64, withPeer bool) outcome {
	result := outcome{workload: work}
	inst, dir, err := r.prepare(ctx, work, scale)
	if err == nil {
		result.ddbd, err = r.measureDDBD(ctx, dir, inst)
	}
	if inst != nil && withPeer {
		result.peer, result.peerErr = measurePeer(ctx, inst, r.data, r.peerTimeout)
		if result.peerErr != nil {
			r.note(work.name, result.peerErr)
		}
	}
	if err == nil {
		err = result.checkCounts(scale)
	}
	result.err = err
	switch {
	case errors.Is(err, errNoPackageIndex):
		r.note(work.name, fmt.Errorf("skipped: %w", err))
	case err != nil:
		r.fail(work.name, err)
	}
	return result
}

func (o outcome) checkCounts(scale float64) error {
	if o.peer != nil && o.ddbd.counts != o.peer.counts {
		return fmt.Errorf("%v answers, but %v has %v", o.ddbd.counts, o.against, o.peer.counts)
	}
	if o.peer != nil && o.ddbd.checksum != o.peer.checksum {
		return fmt.Errorf("the answers add up to %d, but to %d in %v", o.ddbd.checksum, o.peer.checksum, o.against)
	}
	if scale == 1 && o.expected != nil && o.ddbd.counts != *o.expected {
		return fmt.Errorf("%v answers, but %v are recorded", o.ddbd.counts, *o.expected)
	}
	return nil
}

// measureDDBD runs a goal as many times as the flag -runs says, each time in a new server process.
// It returns the median of each figure.
func (r *runner) measureDDBD(ctx context.Context, dir string, inst *instance) (*measurement, error) {
	var (
		answers    counts
		checksum   int
		cold, warm []time.Duration
		peak       []mebibytes
	)
	for run := range r.runs {
		sample, err := r.measureOnce(ctx, dir, inst)
		if err != nil {
			return nil, err
		}
		if run > 0 && sample.counts != answers {
			return nil, fmt.Errorf("%v answers in one run and %v in the next", answers, sample.counts)
		}
		answers = sample.counts
		checksum = sample.checksum
		cold = append(cold, sample.cold)
		warm = append(warm, sample.warm)
		peak = append(peak, sample.peak)
	}
	return &measurement{answers, checksum, median(cold), median(warm), median(peak)}, nil
}

func (r *runner) measureOnce(ctx context.Context, dir string, inst *instance) (*measurement, error) {
	srv, err := r.startServer(ctx, dir)
	if err != nil {
		return nil, err
	}
	defer srv.stop()
	all, cold, err := srv.count(ctx, countQuery(inst.goal, "_"))
	if err != nil {
		return nil, err
	}
	peak := peakMemory(srv.pid)
	// Counting the true answers reads the same tables again, so it is also the warm run.
	trueAnswers, warm, err := srv.count(ctx, countQuery(inst.goal, "true"))
	if err != nil {
		return nil, err
	}
	result := &measurement{counts: counts{trueAnswers, all - trueAnswers}, cold: cold, warm: warm, peak: peak}
	if inst.sql != "" {
		result.checksum, _, err = srv.count(ctx, checksumQuery(inst.goal))
	}
	return result, err
}

func median[T cmp.Ordered](values []T) T { return percentile(values, 50) }

// percentile sorts values, which must not be empty, and picks by nearest rank.
func percentile[T cmp.Ordered](values []T, percent int) T {
	slices.Sort(values)
	return values[(len(values)*percent+99)/100-1]
}
