package tabular

import (
	"bytes"
	"encoding/csv"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// TestRowsWrittenByEncodingCSVAreReadBack uses files of several blocks, so that quoted cells
// and line ends fall across them.
func TestRowsWrittenByEncodingCSVAreReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "é", `"`, ",", "\n", " ", `""`, "word"}
	for _, lineEnd := range []string{"\n", "\r\n", "\r", "\r\r\n"} {
		want := make([][]string, 8000)
		for i := range want {
			for range 3 {
				cell := "x"
				for range random.IntN(6) {
					cell += pieces[random.IntN(len(pieces))]
				}
				want[i] = append(want[i], cell+"x")
			}
		}
		want[4000][1] = strings.Repeat("long", 40_000)
		var file bytes.Buffer
		if err := csv.NewWriter(&file).WriteAll(want); err != nil {
			t.Fatal(err)
		}
		source, err := Spool(t.Context(), strings.NewReader(strings.ReplaceAll(file.String(), "\n", lineEnd)), t.TempDir())
		if err != nil {
			t.Fatal(err)
		}
		rows, line := newRowReader(source, dialect{delimiter: ",", quoting: true}), 1
		for _, row := range want {
			if !rows.next() || !slices.Equal(rows.cells, row) || rows.line != line {
				t.Fatalf("with %q, got %.80q on line %d in place of %.80q on line %d: %v", lineEnd, rows.cells, rows.line, row, line, rows.err)
			}
			line += 1 + strings.Count(strings.Join(row, ""), "\n")
		}
		if rows.next() || rows.err != nil {
			t.Errorf("with %q, the file ends with %q and %v", lineEnd, rows.cells, rows.err)
		}
		source.Close()
	}
}
