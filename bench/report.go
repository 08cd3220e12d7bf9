package main

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
)

const absent = "–"

// printHeader starts a Markdown table whose first column is a name and whose others are figures.
func printHeader(out io.Writer, title string, columns ...any) {
	fmt.Fprintf(out, "\n### %s\n\n", title)
	printRow(out, columns...)
	fmt.Fprintf(out, "|---|%s\n", strings.Repeat("--:|", len(columns)-1))
}

func printRow(out io.Writer, cells ...any) {
	for _, cell := range cells {
		if d, ok := cell.(time.Duration); ok {
			cell = formatDuration(d)
		}
		fmt.Fprintf(out, "| %v ", cell)
	}
	fmt.Fprintln(out, "|")
}

func printOutcomeHeader(out io.Writer, title string, withPeer bool) {
	columns := []any{"Workload", "Answers", "Cold", "Warm", "Memory"}
	if withPeer {
		columns = append(columns, "SWI-Prolog", "Its memory", "Speed-up", "Target", "Met")
	}
	printHeader(out, title, columns...)
}

func printOutcome(out io.Writer, o outcome, withPeer bool) {
	cells := append([]any{"`" + o.name + "`"}, o.ownCells()...)
	if withPeer {
		cells = append(cells, o.peerCells()...)
		cells = append(cells, o.verdictCells()...)
	}
	printRow(out, cells...)
}

func (o outcome) ownCells() []any {
	switch {
	case errors.Is(o.err, errNoPackageIndex):
		return []any{"skipped", absent, absent, absent}
	case o.own == nil:
		return []any{"failed", absent, absent, absent}
	case o.err != nil:
		return []any{"wrong: " + o.own.counts.String(), o.own.cold, o.own.warm, o.own.peak}
	}
	return []any{o.own.counts, o.own.cold, o.own.warm, o.own.peak}
}

func (o outcome) peerCells() []any {
	switch {
	case o.peer != nil:
		return []any{o.peer.cold, o.peer.peak}
	case errors.Is(o.peerErr, errPeerTimeout):
		return []any{"timed out", absent}
	case o.peerErr != nil:
		return []any{"failed", absent}
	}
	return []any{absent, absent}
}

func (o outcome) verdictCells() []any {
	target := fmt.Sprintf("%g×", o.target)
	if !o.compared() {
		return []any{absent, target, absent}
	}
	var missed []string
	if !o.fastEnough() {
		missed = append(missed, "time")
	}
	if !o.leanEnough() {
		missed = append(missed, "memory")
	}
	verdict := "yes"
	if missed != nil {
		verdict = "no: " + strings.Join(missed, ", ")
	}
	return []any{formatRatio(o.speedup()), target, verdict}
}

func formatRatio(ratio float64) string {
	if ratio < 1 {
		return fmt.Sprintf("%.2f×", ratio)
	}
	return fmt.Sprintf("%.1f×", ratio)
}

func formatDuration(d time.Duration) string {
	switch milliseconds := d.Seconds() * 1000; {
	case d >= time.Second:
		return fmt.Sprintf("%.2f s", d.Seconds())
	case milliseconds >= 100:
		return fmt.Sprintf("%.0f ms", milliseconds)
	case milliseconds >= 1:
		return fmt.Sprintf("%.1f ms", milliseconds)
	default:
		return fmt.Sprintf("%.2f ms", milliseconds)
	}
}
