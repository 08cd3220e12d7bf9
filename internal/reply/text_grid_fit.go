package reply

import (
	"bufio"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// minWrappedWidth is the narrowest that a column gets by wrapping. A timestamp fits in it.
const minWrappedWidth = 24

// tableWidth returns the width of a line whose columns have the given widths.
func tableWidth(widths []int) int {
	total := -columnGap
	for _, width := range widths {
		if width > 0 {
			total += width + columnGap
		}
	}
	return total
}

// narrowed returns widths with the widest columns narrowed until the table fits g.Width. It reports
// false if that would need a column narrower than its title or than minWrappedWidth.
func (g Grid) narrowed(widths []int) ([]int, bool) {
	capped := slices.Clone(widths)
	for limit := g.Width; limit >= minWrappedWidth; limit-- {
		for i, width := range widths {
			capped[i] = min(width, max(limit, DisplayWidth(g.Header[i])))
		}
		if tableWidth(capped) <= g.Width {
			return capped, true
		}
	}
	return nil, false
}

// writeWrapped writes a row on as many lines as its cells need.
func (g Grid) writeWrapped(w *bufio.Writer, row []string, widths []int) error {
	rest := make([]string, len(row))
	for i, cell := range row {
		rest[i] = Printable(cell)
	}
	pieces := make([]string, len(row))
	for {
		for i := range rest {
			pieces[i], rest[i] = cutLine(rest[i], widths[i])
		}
		_, err := w.WriteString(g.line(pieces, widths, g.Paint))
		if err != nil || !slices.ContainsFunc(rest, func(text string) bool { return text != "" }) {
			return err
		}
	}
}

// cutLine splits printable text after at most width cells, if possible after a space or a comma.
func cutLine(text string, width int) (line, rest string) {
	// Measuring only the start keeps the time linear in the length of a very long value.
	const maxBytesPerCell = 16
	end := min(len(text), (width+1)*maxBytesPerCell)
	for end < len(text) && !utf8.RuneStart(text[end]) {
		end++
	}
	line = widthRules.Truncate(text[:end], width, "")
	if len(line) == len(text) {
		return text, ""
	}
	if lastBreak := strings.LastIndexAny(line, " ,"); lastBreak >= len(line)/2 {
		line = line[:lastBreak+1]
	}
	return line, text[len(line):]
}

// writeRecords writes each row as a numbered record, with a line for each cell that is not empty.
// A long value is left for the terminal to wrap, so that it can be copied in one piece.
func (g Grid) writeRecords(w *bufio.Writer, p Palette, widths []int) error {
	titleWidth := 0
	for i, title := range g.Header {
		if widths[i] > 0 {
			titleWidth = max(titleWidth, DisplayWidth(title))
		}
	}
	ruleWidth := min(titleWidth+columnGap+slices.Max(widths), g.Width)
	number := 0
	for row := range g.Rows {
		number++
		heading := fmt.Sprintf("-- %d ", number)
		if _, err := w.WriteString(p.Faint(heading+strings.Repeat("-", max(ruleWidth-len(heading), 0))) + "\n"); err != nil {
			return err
		}
		for i, cell := range row {
			if cell == "" {
				continue
			}
			cell = Printable(cell)
			if g.Paint != nil {
				cell = g.Paint(i, cell)
			}
			padding := strings.Repeat(" ", titleWidth-DisplayWidth(g.Header[i])+columnGap)
			w.WriteString(p.Strong(g.Header[i]) + padding + cell + "\n")
		}
	}
	return nil
}
