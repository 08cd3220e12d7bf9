package arith

import (
	"fmt"
	"math"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// swiplLoop makes SWI-Prolog read expressions, and print the value or error of each on a line.
const swiplLoop = `repeat, read(E),
	( E == end_of_file -> ! ; catch(X is E, error(X, _), true), writeq(X), nl, fail )`

var swiplOperands = strings.Fields(`0 1 -1 2 -3 7 64 -70 1152921504606846975 -1152921504606846976
	9223372036854775807 -9223372036854775808 36893488147419103232 -1000000000000000000000000000001
	0.0 -0.0 1.0 -1.0 0.5 -2.5 7.0 1.0e-40 1.0e+19 1.0e+300 -1.0e+300 5.0e-324`)

type expression struct {
	name     string
	operands []string
}

func (e expression) String() string {
	if len(e.operands) == 0 {
		return e.name
	}
	return fmt.Sprintf("'%s'(%s)", strings.ReplaceAll(e.name, `\`, `\\`), strings.Join(e.operands, ", "))
}

// departs reports whether ddbd deliberately differs from SWI-Prolog on the expression. TestResults
// covers such cases.
func (e expression) departs() bool {
	var n [2]float64
	floats := false
	for i, operand := range e.operands {
		n[i], _ = strconv.ParseFloat(operand, 64)
		floats = floats || strings.Contains(operand, ".")
	}
	hugeCount := math.Abs(n[1]) > 1000
	switch e.name {
	case "inf", "infinite", "nan":
		return true
	case "log", "log2", "log10":
		return slices.Contains(n[:len(e.operands)], 0)
	case "atan", "atan2":
		return len(e.operands) == 2 && n == [2]float64{}
	case "**", "^": // In ISO a float operand makes a float result.
		return floats && (n[0] == 0 || n[0] == 1 || n[1] == 0) || hugeCount
	case "<<", ">>", "getbit":
		return hugeCount
	case "/": // SWI-Prolog 9.0 traps.
		return !floats && n == [2]float64{math.MinInt64, -1}
	case "erfc": // SWI-Prolog 9.0 rounds the tail to zero.
		return n[0] > 2
	case "copysign":
		return !strings.Contains(e.operands[0], ".")
	case "min", "max": // SWI-Prolog 9.0 rounds the integer to compare.
		return floats && n[0] == n[1] && math.Abs(n[0]) > 1<<floatBits
	}
	return false
}

// expressions applies every function to every combination of swiplOperands.
func expressions() []expression {
	var all []expression
	for indicator := range byIndicator {
		lists := [][]string{nil}
		for range indicator.Arity {
			var longer [][]string
			for _, list := range lists {
				for _, operand := range swiplOperands {
					longer = append(longer, append(slices.Clone(list), operand))
				}
			}
			lists = longer
		}
		for _, list := range lists {
			all = append(all, expression{string(indicator.Name), list})
		}
	}
	return slices.DeleteFunc(all, expression.departs)
}

func sameResult(ours, theirs string) bool {
	const tolerance = 1e-13
	if strings.HasPrefix(ours, "type_error(integer,") {
		return strings.HasPrefix(theirs, "type_error(integer,")
	}
	if !strings.ContainsAny(ours, ".e") || !strings.ContainsAny(theirs, ".e") {
		return ours == theirs
	}
	a, errA := strconv.ParseFloat(ours, 64)
	b, errB := strconv.ParseFloat(theirs, 64)
	if errA != nil || errB != nil {
		return ours == theirs
	}
	return math.Signbit(a) == math.Signbit(b) && math.Abs(a-b) <= tolerance*math.Abs(b)
}

func TestAgreesWithSWIProlog(t *testing.T) {
	if _, err := exec.LookPath("swipl"); err != nil {
		t.Skip("swipl is not installed, so arithmetic is not compared with SWI-Prolog")
	}
	all := expressions()
	var input strings.Builder
	for _, e := range all {
		fmt.Fprintf(&input, "%s.\n", e)
	}
	command := exec.CommandContext(t.Context(), "swipl", "-q", "-f", "none", "-g", "prompt(_, ''), "+swiplLoop, "-t", "halt")
	command.Stdin = strings.NewReader(input.String())
	output, err := command.Output()
	results := strings.Fields(string(output))
	if err != nil || len(results) != len(all) {
		t.Fatalf("swipl gave %d results for %d expressions: %v", len(results), len(all), err)
	}

	c := newCalculator(t.Context(), ampleMemory)
	compared := 0
	for i, e := range all {
		if strings.HasPrefix(results[i], "type_error(evaluable,") {
			continue // The set of functions varies with the version.
		}
		compared++
		if got := c.evaluate(e.name, e.operands...); !sameResult(got, results[i]) {
			t.Errorf("%s is %s, but %s in SWI-Prolog", e, got, results[i])
		}
	}
	if compared < len(all)/2 {
		t.Errorf("only %d of %d expressions were compared", compared, len(all))
	}
}
