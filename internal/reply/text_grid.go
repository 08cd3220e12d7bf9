package reply

import (
	"bufio"
	"iter"
	"slices"
	"strings"
)

// maxColumnWidth limits padding in a file or a pipe, so that one long value does not widen every
// row. The long value itself is still written in full.
const maxColumnWidth = 60

// columnGap is the number of spaces between columns.
const columnGap = 2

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
	// Width is the width of the terminal, or 0 to write each row on one line however long it is.
	Width int
}

// Write writes the header, a rule and the rows. If they are wider than g.Width, it wraps the widest
// columns. If that is not enough, or there is only one row, it writes records instead. It stops early
// when w fails.
func (g Grid) Write(w *bufio.Writer, p Palette) error {
	widths, rowCount := g.measure()
	wraps := g.Width > 0 && tableWidth(widths) > g.Width
	if wraps {
		narrowed, fits := g.narrowed(widths)
		if !fits || rowCount == 1 {
			return g.writeRecords(w, p, widths)
		}
		widths = narrowed
	}
	rule := make([]string, len(widths))
	for i, width := range widths {
		rule[i] = strings.Repeat("-", width)
	}
	w.WriteString(g.line(g.Header, widths, func(_ int, title string) string { return p.Strong(title) }))
	w.WriteString(g.line(rule, widths, func(_ int, dashes string) string { return p.Faint(dashes) }))
	for row := range g.Rows {
		var err error
		if wraps {
			err = g.writeWrapped(w, row, widths)
		} else {
			_, err = w.WriteString(g.line(row, widths, g.Paint))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// measure returns the width of each column, which is 0 if all its cells are empty.
func (g Grid) measure() (widths []int, rowCount int) {
	widths = make([]int, len(g.Header))
	for row := range g.Rows {
		rowCount++
		for i, cell := range row {
			widths[i] = max(widths[i], DisplayWidth(Printable(cell)))
		}
	}
	for i, title := range g.Header {
		if g.Width == 0 {
			widths[i] = min(widths[i], maxColumnWidth)
		}
		if widths[i] > 0 {
			widths[i] = max(widths[i], DisplayWidth(title))
		}
	}
	return widths, rowCount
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
		line.WriteString(strings.Repeat(" ", after+columnGap))
	}
	return strings.TrimRight(line.String(), " ") + "\n"
}
