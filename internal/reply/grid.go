package reply

import (
	"bufio"
	"iter"
	"slices"
	"strings"
)

// widestColumn keeps one long value from padding every row to its length.
const widestColumn = 60

// A Grid is a table of text in aligned columns. One that is empty in every row is left out.
type Grid struct {
	Header []string
	// Rows is ranged over twice.
	Rows iter.Seq[[]string]
	// Right has the columns that are aligned to the right.
	Right []int
	// Paint, if set, may colour a cell.
	Paint func(column int, cell string) string
}

// Write stops early when w fails.
func (g Grid) Write(w *bufio.Writer, p Palette) error {
	widths := make([]int, len(g.Header))
	for row := range g.Rows {
		for i, cell := range row {
			widths[i] = max(widths[i], min(DisplayWidth(Printable(cell)), widestColumn))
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

func (g Grid) line(cells []string, widths []int, paint func(int, string) string) string {
	var line strings.Builder
	for i, cell := range cells {
		if widths[i] == 0 {
			continue
		}
		cell = Printable(cell)
		before, after := 0, max(widths[i]-DisplayWidth(cell), 0)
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
