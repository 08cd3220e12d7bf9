package reply

import (
	"bufio"
	"encoding/csv"
	"math/big"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/plain"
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
	row := append(slices.Clone(r.Vars), "truth")
	if constrained {
		row = append(row, "constraints")
	}
	out := csv.NewWriter(w)
	if err := out.Write(row); err != nil {
		return err
	}
	for answer := range r.Answers {
		row = row[:0]
		for _, value := range answer.Values {
			row = append(row, csvCell(value))
		}
		row = append(row, string(answer.Truth))
		if constrained {
			row = append(row, withoutFormula(strings.Join(answer.Constraints, ", ")))
		}
		if err := out.Write(row); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func csvCell(value any) string {
	switch v := value.(type) {
	case string:
		return withoutFormula(v)
	case int64, *big.Int, float64:
		return syntax.Quoted(plain.Term(v))
	}
	return withoutFormula(syntax.Quoted(plain.Term(value)))
}

// withoutFormula keeps a spreadsheet from running text as a formula.
func withoutFormula(text string) string {
	if text != "" && strings.IndexByte("=+-@\t\r", text[0]) >= 0 {
		return "'" + text
	}
	return text
}
