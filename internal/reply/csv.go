package reply

import (
	"bufio"
	"encoding/csv"
	"math/big"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/syntax"
)

// CSV writes a header and one row an answer: the variables, the truth value
// and, if any answer has them, the constraints.
func CSV(w *bufio.Writer, r Reply) error {
	constrained := false
	for answer := range r.Answers {
		if constrained = len(answer.Constraints) > 0; constrained {
			break
		}
	}
	table := NewCSVWriter(w)
	table.Constrained = constrained
	if err := table.Header(r.Vars); err != nil {
		return err
	}
	for answer := range r.Answers {
		if err := table.Row(answer); err != nil {
			return err
		}
	}
	return nil
}

// CSVWriter writes CSV row by row, for when not all answers are known yet.
type CSVWriter struct {
	// Constrained says that there is a column for constraints. Without one, an
	// answer's constraints follow its truth value, as in "true if dif(_1,a)".
	Constrained bool

	out *csv.Writer
	row []string
}

// NewCSVWriter returns a CSVWriter that adds no buffer to w, which must have the default size or more.
func NewCSVWriter(w *bufio.Writer) *CSVWriter { return &CSVWriter{out: csv.NewWriter(w)} }

// Header writes the first line.
func (c *CSVWriter) Header(vars []string) error {
	row := append(slices.Clone(vars), "truth")
	if c.Constrained {
		row = append(row, "constraints")
	}
	return c.out.Write(row)
}

// Row writes an answer.
func (c *CSVWriter) Row(answer apitypes.Answer) error {
	c.row = c.row[:0]
	for _, value := range answer.Values {
		c.row = append(c.row, csvCell(value))
	}
	switch truth, constraints := string(answer.Truth), strings.Join(answer.Constraints, ", "); {
	case c.Constrained:
		c.row = append(c.row, truth, withoutFormula(constraints))
	case constraints != "":
		c.row = append(c.row, truth+" if "+constraints)
	default:
		c.row = append(c.row, truth)
	}
	return c.out.Write(c.row)
}

// WidenCSV returns whole rows of CSV with one more, empty, column.
func WidenCSV(rows []byte) []byte {
	wider, quoted := make([]byte, 0, len(rows)+len(rows)/4), false
	for _, c := range rows {
		if c == '"' {
			quoted = !quoted
		} else if c == '\n' && !quoted {
			wider = append(wider, ',')
		}
		wider = append(wider, c)
	}
	return wider
}

// CSVFailure returns a last line for CSV that an error has cut short. Its quote
// is never closed, so that a parser cannot take it for a row.
func CSVFailure(code, message string) string {
	return `"error: ` + code + ": " + strings.NewReplacer(`"`, "'", "\n", " ", "\r", " ").Replace(message) + "\n"
}

func csvCell(value any) string {
	switch v := value.(type) {
	case string:
		return withoutFormula(v)
	case int64, *big.Int, float64:
		return syntax.Quoted(apitypes.Term(v))
	}
	return withoutFormula(syntax.Quoted(apitypes.Term(value)))
}

// withoutFormula keeps a spreadsheet from running text as a formula.
func withoutFormula(text string) string {
	if text != "" && strings.IndexByte("=+-@\t\r", text[0]) >= 0 {
		return "'" + text
	}
	return text
}
