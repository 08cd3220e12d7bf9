package main

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"time"
)

// absent fills a cell that has no figure.
const absent = "–"

// printHeader starts a Markdown table whose first column is a name and whose other columns are figures.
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

func printOutcomeHeader(out io.Writer, g group, withPeer bool) {
	columns := []any{"Workload", "Answers", "Cold", "Warm", "Memory"}
	if withPeer {
		columns = append(columns, g.peer(), "Its memory", "Speed-up", "Target", "Met")
	}
	printHeader(out, g.title, columns...)
}

func printOutcome(out io.Writer, result outcome, withPeer bool) {
	cells := append([]any{"`" + result.name + "`"}, result.ddbdCells()...)
	if withPeer {
		cells = append(cells, result.peerCells()...)
		cells = append(cells, result.verdictCells()...)
	}
	printRow(out, cells...)
}

func (o outcome) ddbdCells() []any {
	switch {
	case errors.Is(o.err, errNoPackageIndex):
		return []any{"skipped", absent, absent, absent}
	case o.ddbd == nil:
		return []any{"failed", absent, absent, absent}
	case o.err != nil:
		return []any{"wrong: " + o.ddbd.counts.String(), o.ddbd.cold, o.ddbd.warm, o.ddbd.peak}
	}
	return []any{o.ddbd.counts, o.ddbd.cold, o.ddbd.warm, o.ddbd.peak}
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

// verdictCells returns the speed-up, the target, and whether the time and memory targets are met.
func (o outcome) verdictCells() []any {
	target := fmt.Sprintf("%g×", o.target)
	if !o.compared() {
		return []any{absent, target, absent}
	}
	var missed []string
	if !o.meetsSpeedTarget() {
		missed = append(missed, "time")
	}
	if !o.meetsMemoryTarget() {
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
	milliseconds := d.Seconds() * 1000
	switch {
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
