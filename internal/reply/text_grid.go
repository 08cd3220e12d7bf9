package reply

import (
	"bufio"
	"iter"
	"slices"
	"strings"
)

// maxColumnWidth limits padding, so that one long value does not widen every row. The long
// value itself is still written in full.
const maxColumnWidth = 60

// A Grid is a table of text in aligned columns. A column that is empty in every row is left
// out.
type Grid struct {
	Header []string
	// Rows is ranged over twice: once to measure the columns and once to write them.
	Rows iter.Seq[[]string]
	// Right holds the indexes of the columns that are aligned to the right.
	Right []int
	// Paint, if set, returns a cell with colour codes added.
	Paint func(column int, cell string) string
}

// Write writes the header, a rule and the rows. It stops early when w fails.
func (g Grid) Write(w *bufio.Writer, p Palette) error {
	widths := make([]int, len(g.Header))
	for row := range g.Rows {
		for i, cell := range row {
			width := min(DisplayWidth(Printable(cell)), maxColumnWidth)
			widths[i] = max(widths[i], width)
		}
	}
	rule := make([]string, len(g.Header))
	for i, title := range g.Header {
		if widths[i] > 0 {
			widths[i] = max(widths[i], DisplayWidth(title))
			rule[i] = strings.Repeat("-", widths[i])
		}
	}
	w.WriteString(g.line(g.Header, widths, func(_ int, title string) string { return p.Strong(title) }))
	w.WriteString(g.line(rule, widths, func(_ int, dashes string) string { return p.Faint(dashes) }))
	for row := range g.Rows {
		if _, err := w.WriteString(g.line(row, widths, g.Paint)); err != nil {
			return err
		}
	}
	return nil
}

// line pads cells to the widths of their columns, and leaves out the columns of width 0.
func (g Grid) line(cells []string, widths []int, paint func(int, string) string) string {
	var line strings.Builder
	for i, cell := range cells {
		if widths[i] == 0 {
			continue
		}
		cell = Printable(cell)
		before := 0
		after := max(widths[i]-DisplayWidth(cell), 0)
		if slices.Contains(g.Right, i) {
			before, after = after, 0
		}
		if paint != nil {
			cell = paint(i, cell)
		}
		line.WriteString(strings.Repeat(" ", before))
		line.WriteString(cell)
		line.WriteString(strings.Repeat(" ", after+2))
	}
	return strings.TrimRight(line.String(), " ") + "\n"
}
