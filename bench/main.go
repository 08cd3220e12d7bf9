// Command bench generates workloads, measures ddbd on them beside SWI-Prolog, SQLite or Soufflé,
// and prints Markdown tables. docs/performance.md describes the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math"
	"os"
	"os/signal"
	"slices"
	"syscall"
	"time"
)

const usage = `Usage: go run ./bench [flags] [NAME...]

A name is a workload, or one of: core, shapes, sql, analysis, serving, cold_start, scaling, loading, history, constraints.
With no name, all of those run. The name soak adds mixed traffic, for -duration.

`

// options hold the flags. See parse for what each one means.
type options struct {
	scale                float64
	runs                 int
	peer, sqlite         bool
	timeout, peerTimeout time.Duration
	duration             time.Duration
	binary, data         string
	chart, cpuProfile    string
}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	status := execute(ctx, os.Args[1:], os.Stdout, os.Stderr)
	stop()
	os.Exit(status)
}

// execute returns the exit status: 1 for a failure or a wrong count, 2 for wrong usage.
func execute(ctx context.Context, args []string, out, diagnostics io.Writer) int {
	bench := &runner{out: out, diagnostics: diagnostics}
	names, err := bench.parse(args, diagnostics)
	if errors.Is(err, flag.ErrHelp) {
		return 0
	} else if err != nil {
		return 2
	}
	chosen, err := choose(names)
	if err == nil {
		err = bench.validate(chosen)
	}
	if err != nil {
		fmt.Fprintln(diagnostics, "bench:", err)
		return 2
	}
	if err := bench.run(ctx, chosen); err != nil {
		fmt.Fprintln(diagnostics, "bench:", err)
		return 1
	}
	return 0
}

// parse reads the flags, which may come between the names, and prints its own errors.
func (o *options) parse(args []string, diagnostics io.Writer) (names []string, err error) {
	flags := flag.NewFlagSet("bench", flag.ContinueOnError)
	flags.SetOutput(diagnostics)
	flags.Usage = func() {
		fmt.Fprint(diagnostics, usage)
		flags.PrintDefaults()
	}
	flags.Float64Var(&o.scale, "scale", 1, "multiply the number of facts by this `factor`")
	flags.IntVar(&o.runs, "runs", 3, "take the median of this many cold runs")
	flags.BoolVar(&o.peer, "peer", true, "compare workloads with SWI-Prolog, SQLite or Soufflé, if installed")
	flags.BoolVar(&o.sqlite, "sqlite", true, "compare loading and the group sql with sqlite3, if it is installed")
	flags.DurationVar(&o.timeout, "timeout", 5*time.Minute, "time limit of a ddbd query")
	flags.DurationVar(&o.peerTimeout, "peer-timeout", 5*time.Minute, "time limit of SWI-Prolog, SQLite or Soufflé for a workload")
	flags.DurationVar(&o.duration, "duration", 10*time.Minute, "length of the soak run")
	flags.StringVar(&o.binary, "ddbd", "", "measure this `binary` instead of building one")
	flags.StringVar(&o.data, "data", "", "keep the loaded databases in this `folder`, and reuse them")
	flags.StringVar(&o.chart, "chart", "", "draw the speed-ups against their targets in this SVG `file`")
	flags.StringVar(&o.cpuProfile, "cpuprofile", "", "run one workload in this process and write its CPU profile to `file`")
	for {
		if err := flags.Parse(args); err != nil || flags.NArg() == 0 {
			return names, err
		}
		names = append(names, flags.Arg(0))
		args = flags.Args()[1:]
	}
}

func (o *options) validate(chosen selection) error {
	_, single := chosen.single()
	switch {
	case o.scale <= 0 || math.IsNaN(o.scale) || math.IsInf(o.scale, 0):
		return errors.New("-scale must be a positive number")
	case o.runs < 1:
		return errors.New("-runs must be at least 1")
	case o.timeout <= 0 || o.peerTimeout <= 0 || o.duration <= 0:
		return errors.New("-timeout, -peer-timeout and -duration must be positive")
	case o.cpuProfile != "" && !single:
		return errors.New("-cpuprofile needs the name of exactly one workload")
	case o.chart != "" && (!o.usesPeer(swiProlog) || o.cpuProfile != "" || !slices.Contains(chosen.peers(), swiProlog)):
		return errors.New("-chart needs a workload that runs beside SWI-Prolog")
	}
	return nil
}
