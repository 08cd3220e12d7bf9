package builtin

import (
	"math/big"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/arith"
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// bigInteger returns the value of an integer of any size.
func bigInteger(m *machine.Machine, w value.Word) (*big.Int, error) {
	if !m.Context.IsInteger(w) {
		return nil, typeError(m, "integer", w)
	}
	t := m.Pool.AtomicTerm(w)
	if n, ok := t.(term.Big); ok {
		return n.Int, nil
	}
	return big.NewInt(int64(t.(term.Int))), nil
}

// decimal formats an integer for ~Nd and ~ND. It puts a decimal point before the last places digits
// and, if grouped is set, commas between the thousands.
func decimal(m *machine.Machine, w value.Word, places int, grouped bool) (string, error) {
	n, err := bigInteger(m, w)
	if err != nil {
		return "", err
	}
	var text strings.Builder
	digits, negative := strings.CutPrefix(n.String(), "-")
	if negative {
		text.WriteByte('-')
	}
	digits = string(repeated(m, '0', places+1-len(digits))) + digits
	whole, fraction := digits[:len(digits)-places], digits[len(digits)-places:]
	for i := range len(whole) {
		if grouped && i > 0 && (len(whole)-i)%3 == 0 {
			text.WriteByte(',')
		}
		text.WriteByte(whole[i])
	}
	if places > 0 {
		text.WriteString("." + fraction)
	}
	return text.String(), nil
}

// inRadix formats an integer for ~Nr.
func inRadix(m *machine.Machine, w value.Word, radix int) (string, error) {
	const maxRadix = 36
	n, err := bigInteger(m, w)
	if err != nil {
		return "", err
	}
	if radix < 2 || radix > maxRadix {
		return "", exception.Domain("radix", term.Int(max(radix, 0))).Explained("~r needs a radix from 2 to 36, as in ~16r")
	}
	return n.Text(radix), nil
}

// floating evaluates an expression and formats it for ~Nf, ~Ne or ~Ng, as C's printf does. ~Nf
// writes an integer exactly, without converting it to a float.
func floating(m *machine.Machine, expression value.Word, style byte, precision int) (string, error) {
	w, err := m.Context.Evaluate(expression)
	if err != nil {
		return "", err
	}
	reserve(m, precision, 2)
	if style == 'f' && m.Context.IsInteger(w) {
		text, _ := atomicText(m, w)
		return strings.TrimSuffix(text+"."+strings.Repeat("0", precision), "."), nil
	}
	toFloat, _ := arith.Lookup("float", 1)
	w, err = m.Context.Calculator.Apply(toFloat, w, value.None)
	if err != nil {
		return "", err
	}
	return strconv.FormatFloat(float64(m.Term(w).(term.Float)), style, precision, 64), nil
}
