package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"strings"
)

// A runner takes the measurements that the command line asks for, and prints the report row by row.
type runner struct {
	options
	out, diagnostics io.Writer
	// notes are held back until the current Markdown table ends, because they would break it.
	notes  []string
	failed []string // the names of the workloads and other measurements that failed
}

func (r *runner) run(ctx context.Context, chosen selection) error {
	scratch, err := os.MkdirTemp("", "ddbd-bench-")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	if r.data == "" {
		r.data = scratch
	}
	if err := os.MkdirAll(r.data, 0o750); err != nil {
		return err
	}
	if work, ok := chosen.single(); ok && r.cpuProfile != "" {
		return r.profile(ctx, work)
	}
	if r.binary == "" {
		r.binary, err = buildServer(ctx, scratch)
		if err != nil {
			return err
		}
	}
	for _, p := range chosen.peers() {
		if r.peer && !p.installed() {
			fmt.Fprintf(r.diagnostics, "%s is not installed, so ddbd runs without it\n", p.command())
		}
	}
	if err := r.report(ctx, chosen); err != nil {
		return err
	}
	if r.failed != nil {
		return fmt.Errorf("failed: %s", strings.Join(r.failed, ", "))
	}
	return nil
}

func (r *runner) report(ctx context.Context, chosen selection) error {
	r.printEnvironment(ctx, chosen.peers())
	var panels []panel
	for _, g := range chosen.groups {
		chartPanel := panel{title: g.title}
		withPeer := r.usesPeer(g.peer())
		printOutcomeHeader(r.out, g, withPeer)
		for _, w := range g.workloads {
			result := r.measure(ctx, w, r.scale, withPeer)
			if ctx.Err() != nil {
				return context.Cause(ctx)
			}
			printOutcome(r.out, result, withPeer)
			chartPanel.outcomes = append(chartPanel.outcomes, result)
		}
		r.flushNotes()
		if g.peer() == swiProlog {
			panels = append(panels, chartPanel)
		}
	}
	if r.chart != "" {
		if err := os.WriteFile(r.chart, drawChart(panels), 0o644); err != nil {
			r.fail("chart", err)
			r.flushNotes()
		}
	}
	for _, s := range chosen.studies {
		err := s.report(r, ctx)
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if err != nil {
			r.fail(s.name, err)
		}
		r.flushNotes()
	}
	return nil
}

// note queues a message for flushNotes to print.
func (r *runner) note(name string, err error) {
	r.notes = append(r.notes, fmt.Sprintf("%s: %v", name, err))
}

// fail notes an error, and makes the run exit with a failure once it has finished.
func (r *runner) fail(name string, err error) {
	r.note(name, err)
	r.failed = append(r.failed, name)
}

func (r *runner) flushNotes() {
	if r.notes != nil {
		fmt.Fprintf(r.diagnostics, "\n%s\n", strings.Join(r.notes, "\n"))
	}
	r.notes = nil
}
