package ruletest

import (
	"fmt"
	"io"
	"strings"
)

// A Report has the outcome of each test, in order.
type Report []outcome

type outcome struct {
	place, name string
	// failure is empty if the test passed.
	failure string
}

// Print writes each failure, and also each pass if verbose is set, and then the totals. It returns
// an error if a test failed.
func (r Report) Print(out io.Writer, verbose bool) error {
	var text strings.Builder
	failed := 0
	for _, result := range r {
		if result.failure == "" {
			if verbose {
				fmt.Fprintf(&text, "%s: ok %s\n", result.place, result.name)
			}
			continue
		}
		failed++
		fmt.Fprintf(&text, "%s: FAIL %s\n", result.place, result.name)
		for line := range strings.Lines(result.failure) {
			if line != "\n" {
				text.WriteString("    ")
			}
			text.WriteString(line)
		}
		text.WriteString("\n")
	}
	_, err := fmt.Fprintf(out, "%s%d passed, %d failed\n", &text, len(r)-failed, failed)
	if failed > 0 {
		return fmt.Errorf("%d of %d test(s) failed", failed, len(r))
	}
	return err
}
