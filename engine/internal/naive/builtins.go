package naive

import (
	"strconv"
	"strings"
)

// builtin is a goal that is decided during grounding.
type builtin interface {
	// run returns the extended bindings, and whether the goal holds.
	run(values *binding) (*binding, bool)
}

func (t Test) run(values *binding) (*binding, bool) {
	switch t.Operator {
	case "=":
		if values.resolve(t.Right).isVariable() {
			return values.match(t.Right, values.ground(t.Left))
		}
		return values.match(t.Left, values.ground(t.Right))
	case "==", `\==`, `\=`:
		equal := values.ground(t.Left) == values.ground(t.Right)
		negated := strings.HasPrefix(t.Operator, `\`)
		return values, equal != negated
	}
	x, y, ok := values.integers(t.Left, t.Right)
	holds := map[string]bool{"<": x < y, "=<": x <= y, ">": x > y, ">=": x >= y, "=:=": x == y, `=\=`: x != y}
	return values, ok && holds[t.Operator]
}

func (i Is) run(values *binding) (*binding, bool) {
	x, y, ok := values.integers(i.Left, i.Right)
	if !ok {
		return nil, false
	}
	result := map[string]int{"+": x + y, "-": x - y, "*": x * y}[i.Operator]
	if i.Modulus != 0 {
		result = (result%i.Modulus + i.Modulus) % i.Modulus
	}
	return values.match(i.Result, Term(strconv.Itoa(result)))
}
