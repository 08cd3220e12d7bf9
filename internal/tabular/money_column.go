package tabular

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/currency"

	"github.com/ddbd/ddbd/internal/term"
)

// currencyWords are the abbreviations of currencies that are neither a sign nor an ISO 4217 code.
var currencyWords = []string{"kr", "kr.", "Fr.", "zł", "Kč", "Ft", "lei", "Rs", "Rs.", "Rp", "円", "元"}

// indianGrouping matches a number such as 12,34,567.50.
var indianGrouping = regexp.MustCompile(`^\d\d?(?:,\d\d)+,\d{3}(?:\.\d+)?$`)

// splitMoney cuts an amount such as -$5, (1,200.50) or 5,00 EUR into a number, which it does
// not check, and a currency, which may be empty.
func splitMoney(cell string) (amount, unit string, ok bool) {
	start := strings.IndexAny(cell, "0123456789")
	if start < 0 { // A spreadsheet's accounting format writes zero as "$ -".
		unit = trim(strings.Trim(cell, "-"))
		return "0", unit, strings.Count(cell, "-") == 1 && isCurrency(unit)
	}
	end := strings.LastIndexAny(cell, "0123456789") + 1
	if start > 0 && (cell[start-1] == '.' || cell[start-1] == ',') && !slices.Contains(currencyWords, cell[:start]) {
		start--
	}
	amount = cell[start:end]
	if strings.Count(amount, ",") > 1 && indianGrouping.MatchString(amount) {
		amount = strings.ReplaceAll(amount, ",", "")
	}
	isSign := func(r rune) bool { return strings.ContainsRune("+-\u2212()", r) }
	isPadding := func(r rune) bool { return isSign(r) || unicode.IsSpace(r) }
	before := strings.TrimFunc(cell[:start], isPadding)
	after := strings.TrimFunc(cell[end:], isPadding)
	if before != "" && !isCurrency(before) || after != "" && !isCurrency(after) {
		return "", "", false
	}
	var signs []rune
	for _, r := range cell[:start] + "0" + cell[end:] {
		if isSign(r) || r == '0' {
			signs = append(signs, r)
		}
	}
	switch string(signs) {
	case "0", "+0":
		return amount, before + after, true
	case "-0", "\u22120", "0-", "(0)":
		return "-" + amount, before + after, true
	}
	return "", "", false
}

// isCurrency reports whether text is a sign such as € or US$, or a code such as EUR.
func isCurrency(text string) bool {
	sign := []rune(strings.TrimLeft(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ"))
	if len(sign) == 0 {
		_, err := currency.ParseISO(text)
		return err == nil
	}
	return len(sign) == 1 && unicode.Is(unicode.Sc, sign[0]) && len(text) <= len("CN¥") || slices.Contains(currencyWords, text)
}

// moneyStats summarises the cells of a column that are amounts of money and not plain numbers.
type moneyStats struct {
	all       occurrences
	unit      string       // the first currency
	otherUnit occurrences  // the amounts in another currency
	numbers   *columnStats // of the amounts without their signs and currencies
}

// observe counts cell if it is an amount of money, and reports whether it is.
func (s *moneyStats) observe(cell string, line int) bool {
	amount, unit, ok := splitMoney(cell)
	if !ok || !isNumber(amount) {
		return false
	}
	if s.numbers == nil {
		s.numbers = new(columnStats)
	}
	s.numbers.observeNumber(amount, line)
	s.all.add(line, cell)
	if s.unit == "" {
		s.unit = strings.Clone(unit)
	} else if unit != "" && unit != s.unit {
		s.otherUnit.add(line, cell)
	}
	return true
}

// moneyConverter returns the converter for the type money, which stores a float.
func (t typeChooser) moneyConverter() converter {
	money := t.stats.money
	amounts := cmp.Or(money.numbers, t.stats)
	if cell := money.otherUnit; cell.count > 0 {
		t.warn("%s on line %d is not in %s as other amounts are, and currencies are not stored; to keep them, set %s",
			quote(cell.text), cell.line, money.unit, t.advice(fix{typeName: typeText}))
	}
	t.warnOfLostDigits(earliest(t.stats.rounded, amounts.rounded))
	format := numberFormat{style: t.moneyStyle(amounts), acceptsCodes: true}
	return func(cell string) (term.Term, error) {
		if isNumber(cell) {
			return format.convertFloat(cell)
		}
		amount, _, ok := splitMoney(cell)
		if !ok {
			return nil, errors.New("is not an amount such as $1,200.50, (5) or 7,25 EUR")
		}
		if strings.Trim(amount, "-0.,") == "" { // Otherwise (0.00) would be -0.0, which differs from 0.0.
			amount = strings.TrimPrefix(amount, "-")
		}
		return format.convertFloat(amount)
	}
}

// moneyStyle returns the number style of a column of money. If no number shows the style, a
// comma before three digits groups thousands, because few prices have three decimals.
func (t typeChooser) moneyStyle(amounts *columnStats) numberStyle {
	points := amounts.only[decimalPoint].count + t.stats.only[decimalPoint].count
	commas := amounts.only[decimalComma].count + t.stats.only[decimalComma].count
	switch {
	case t.file.givenStyle != unknownStyle:
		return t.file.givenStyle
	case commas > points:
		return decimalComma
	case points > 0:
		return decimalPoint
	}
	style, other := decimalPoint, "comma"
	if t.file.style == decimalComma && t.file.delimiter != "," {
		style, other = decimalComma, "point"
	}
	cell := earliest(amounts.ambiguous[decimalPoint], t.stats.ambiguous[decimalPoint])
	if unit := t.stats.money.unit; unit != "$" && unit != "£" || style == decimalComma {
		cell = earliest(cell, amounts.ambiguous[decimalComma], t.stats.ambiguous[decimalComma])
	}
	if n, ok := readNumber(cell.text, style); ok {
		t.warn("%s on line %d was read as the number %s; if that is wrong, set decimal=%s", quote(cell.text), cell.line, n.text, other)
	}
	return style
}

// adviseMoney returns the options that read a column which has amounts as money.
func (t typeChooser) adviseMoney() string {
	s, amounts := t.stats, t.stats.money.numbers
	points := amounts.only[decimalPoint].count + s.only[decimalPoint].count
	commas := amounts.only[decimalComma].count + s.only[decimalComma].count
	unfit := min(points, commas) + s.inexact.count + amounts.inexact.count
	return t.adviseType(typeMoney, s.money.all.count+s.numbers.count+s.codes.count-unfit)
}
