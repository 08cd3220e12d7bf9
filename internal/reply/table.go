package reply

import (
	"bufio"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/width"

	"github.com/ddbd/ddbd/internal/plain"
	"github.com/ddbd/ddbd/internal/syntax"
)

// widestColumn keeps one long value from padding every row to its length.
const widestColumn = 60

// Table writes aligned columns for people. Values are source text, so that 2 and '2' differ.
func Table(w *bufio.Writer, r Reply) error {
	if r.Truth == plain.False || r.Truth == plain.True && len(r.Vars) == 0 {
		_, err := w.WriteString(string(r.Truth) + "\n")
		return err
	}
	header := append(slices.Clone(r.Vars), "truth", "delays", "constraints")
	widths := make([]int, len(header))
	for answer := range r.Answers {
		for i, cell := range tableRow(answer) {
			widths[i] = max(widths[i], min(DisplayWidth(cell), widestColumn))
		}
	}
	rule := make([]string, len(header))
	for i, title := range header {
		if widths[i] > 0 {
			widths[i] = max(widths[i], DisplayWidth(title))
			rule[i] = strings.Repeat("-", widths[i])
		}
	}
	w.WriteString(tableLine(header, widths))
	w.WriteString(tableLine(rule, widths))
	for answer := range r.Answers {
		if _, err := w.WriteString(tableLine(tableRow(answer), widths)); err != nil {
			return err
		}
	}
	return nil
}

func tableRow(answer plain.Answer) []string {
	var row []string
	for _, value := range answer.Values {
		row = append(row, syntax.Quoted(plain.Term(value)))
	}
	return append(row, string(answer.Truth), strings.Join(answer.Delays, ", "), strings.Join(answer.Constraints, ", "))
}

// tableLine leaves out the columns of width 0, which are empty in every answer.
func tableLine(cells []string, widths []int) string {
	var line strings.Builder
	for i, cell := range cells {
		if widths[i] > 0 {
			line.WriteString(cell)
			line.WriteString(strings.Repeat(" ", max(widths[i]-DisplayWidth(cell), 0)+2))
		}
	}
	return strings.TrimRight(line.String(), " ") + "\n"
}

// DisplayWidth returns the number of terminal cells that text takes.
func DisplayWidth(text string) int {
	cells := 0
	for _, r := range text {
		switch kind := width.LookupRune(r).Kind(); {
		case unicode.Is(unicode.Mn, r):
		case kind == width.EastAsianWide || kind == width.EastAsianFullwidth:
			cells += 2
		default:
			cells++
		}
	}
	return cells
}
