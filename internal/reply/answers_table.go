package reply

import (
	"bufio"
	"slices"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/syntax"
)

// A Screen describes where tables are shown. The zero Screen suits a file or a pipe.
type Screen struct {
	Palette Palette
	// Width is the width of the terminal, or 0 if there is none.
	Width int
}

// Table writes the answers in aligned columns for a human reader. Values are shown as source
// text, so that the number 2 and the atom '2' look different.
func (s Screen) Table(w *bufio.Writer, r Reply) error {
	p := s.Palette
	if r.Truth == apitypes.False || r.Truth == apitypes.True && len(r.Vars) == 0 {
		_, err := w.WriteString(p.Truth(r.Truth, string(r.Truth)) + "\n")
		return err
	}
	return Grid{
		Header: append(slices.Clone(r.Vars), "truth", "delays", "constraints"),
		Rows: func(yield func([]string) bool) {
			for answer := range r.Answers {
				if !yield(tableRow(answer)) {
					return
				}
			}
		},
		Paint: func(column int, cell string) string {
			if column == len(r.Vars) {
				return p.Truth(apitypes.Truth(cell), cell)
			}
			return cell
		},
		Width: s.Width,
	}.Write(w, p)
}

func tableRow(answer apitypes.Answer) []string {
	var row []string
	for _, value := range answer.Values {
		row = append(row, syntax.Quoted(apitypes.Term(value)))
	}
	return append(row, string(answer.Truth), strings.Join(answer.Delays, ", "), strings.Join(answer.Constraints, ", "))
}

// ProfileTable writes what each predicate cost the query, and then the plans in the same order.
func (s Screen) ProfileTable(w *bufio.Writer, r Reply) error {
	var rows [][]string
	for _, cost := range r.Profile {
		kernel := ""
		if cost.Kernel {
			kernel = "yes"
		} else if cost.Why != "" {
			kernel = "no: " + cost.Why
		}
		rows = append(rows, []string{
			cost.Predicate, strconv.Itoa(cost.Calls), strconv.Itoa(cost.Tables), strconv.Itoa(cost.Answers),
			strconv.FormatFloat(float64(cost.Time.Microseconds())/1000, 'f', 3, 64), strings.Join(cost.Indexes, " "), kernel,
		})
	}
	err := Grid{
		Header: []string{"predicate", "calls", "tables", "answers", "ms", "indexes", "kernel"},
		Rows:   slices.Values(rows), Right: []int{1, 2, 3, 4}, Width: s.Width,
	}.Write(w, s.Palette)
	if err != nil {
		return err
	}
	for _, cost := range r.Profile {
		if cost.Plan != "" {
			w.WriteByte('\n')
			s.Palette.writePlanText(w, cost.Plan)
		}
	}
	return nil
}
