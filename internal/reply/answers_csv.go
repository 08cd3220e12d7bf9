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

// CSV writes a header and then one row for each answer. The columns are the variables, the
// truth value and, if any answer has constraints, the constraints.
func CSV(w *bufio.Writer, r Reply) error {
	constrained := false
	for answer := range r.Answers {
		if len(answer.Constraints) > 0 {
			constrained = true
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

// CSVWriter writes CSV row by row, so that answers can be streamed while the query runs.
type CSVWriter struct {
	// Constrained says that there is a column for constraints. Without one, an
	// answer's constraints follow its truth value, as in "true if dif(_1,a)".
	Constrained bool

	out *csv.Writer
	row []string
}

// NewCSVWriter returns a CSVWriter that writes straight into w. The buffer of w must have at
// least bufio's default size; otherwise encoding/csv adds a buffer of its own, which nothing
// flushes.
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
	truth := string(answer.Truth)
	constraints := strings.Join(answer.Constraints, ", ")
	switch {
	case c.Constrained:
		c.row = append(c.row, truth, escapeFormula(constraints))
	case constraints != "":
		c.row = append(c.row, truth+" if "+constraints)
	default:
		c.row = append(c.row, truth)
	}
	return c.out.Write(c.row)
}

// AppendEmptyCSVColumn appends an empty cell to each of the given rows, which must be complete. It adds
// the column for constraints to rows that were written without it.
func AppendEmptyCSVColumn(rows []byte) []byte {
	wider := make([]byte, 0, len(rows)+len(rows)/4)
	quoted := false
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

// CSVFailure returns the last line for a CSV stream that an error has cut short. The line
// opens a quote and never closes it, so that a CSV parser fails instead of taking it for a
// row.
func CSVFailure(code, message string) string {
	oneLine := strings.NewReplacer(`"`, "'", "\n", " ", "\r", " ").Replace(message)
	return `"error: ` + code + ": " + oneLine + "\n"
}

func csvCell(value any) string {
	switch v := value.(type) {
	case string:
		return escapeFormula(v)
	case int64, *big.Int, float64:
		return syntax.Quoted(apitypes.Term(v))
	}
	return escapeFormula(syntax.Quoted(apitypes.Term(value)))
}

// escapeFormula puts an apostrophe before text that a spreadsheet would run as a formula.
func escapeFormula(text string) string {
	if text != "" && strings.IndexByte("=+-@\t\r", text[0]) >= 0 {
		return "'" + text
	}
	return text
}
