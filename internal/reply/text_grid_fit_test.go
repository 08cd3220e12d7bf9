package reply

import (
	"bufio"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func renderGrid(t *testing.T, width int, header []string, rows ...[]string) string {
	t.Helper()
	return render(t, func(w *bufio.Writer, _ Reply) error {
		return Grid{Header: header, Rows: slices.Values(rows), Width: width}.Write(w, false)
	}, Reply{})
}

func TestGridFitsTheTerminal(t *testing.T) {
	header := []string{"Id", "Note", "Unused", "City"}
	first := []string{"1", "left with the neighbour at number twelve", "", "Köln"}
	second := []string{"22", "signed", "", ""}
	const whole = `Id  Note                                      City
--  ----------------------------------------  ----
1   left with the neighbour at number twelve  Köln
22  signed
`
	expect(t, renderGrid(t, 0, header, first, second), whole)
	expect(t, renderGrid(t, 50, header, first, second), whole)
	expect(t, renderGrid(t, 40, header, first, second), `Id  Note                            City
--  ------------------------------  ----
1   left with the neighbour at      Köln
    number twelve
22  signed
`)
	expect(t, renderGrid(t, 30, header, first, second), `-- 1 -------------------------
Id    1
Note  left with the neighbour at number twelve
City  Köln
-- 2 -------------------------
Id    22
Note  signed
`)
	expect(t, renderGrid(t, 40, header, first), `-- 1 -----------------------------------
Id    1
Note  left with the neighbour at number twelve
City  Köln
`)
}

func TestWrappingFitsAndLosesNothing(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "word", ",", "日本", "e\u0301", "👩\u200d🔬", "\x1b", strings.Repeat("\u0301", 300)}
	for range 100 {
		var value strings.Builder
		for range 1 + random.IntN(120) {
			value.WriteString(pieces[random.IntN(len(pieces))])
		}
		width := minWrappedWidth + random.IntN(40)
		cell := "x" + value.String()
		lines := strings.Split(renderGrid(t, width, []string{"X"}, []string{cell}, []string{"end"}), "\n")
		for _, line := range lines {
			if DisplayWidth(line) > width {
				t.Fatalf("%q is wider than %d", line, width)
			}
		}
		expect(t, strings.Join(lines[2:], ""), Printable(cell)+"end")
	}
}
