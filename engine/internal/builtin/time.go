package builtin

import (
	"fmt"
	"math"
	"time"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/isotime"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// times holds the predicates on dates and timestamps. Package rule must list any that reads the clock,
// with the same precision, or cached tables would go stale.
var times = machine.Builtins{
	name("now", 1):         now,
	name("today", 1):       today,
	name("get_time", 1):    getTime,
	name("parse_time", 2):  parseTime,
	name("format_time", 3): writingTo(formatTime),
	name("date_add", 3):    dateAdd,
	name("date_diff", 4):   dateDiff,
}

func now(m *machine.Machine, args []value.Word) (bool, error) {
	return m.Unify(args[0], newAtom(m, isotime.Timestamp(m.Context.Clock.Read(rule.ToTheSecond)))), nil
}

func today(m *machine.Machine, args []value.Word) (bool, error) {
	return m.Unify(args[0], newAtom(m, isotime.Date(m.Context.Clock.Read(rule.ToTheDay)))), nil
}

func getTime(m *machine.Machine, args []value.Word) (bool, error) {
	return m.Unify(args[0], epochSeconds(m, m.Context.Clock.Read(rule.ToTheMicrosecond))), nil
}

// epochSeconds returns a time as a float: the seconds since the start of 1970.
func epochSeconds(m *machine.Machine, t time.Time) value.Word {
	return m.Pool.Float(float64(t.Unix()) + float64(t.Nanosecond())/1e9)
}

// parseTime is parse_time(+Text, -Seconds). It fails if Text is not a time.
func parseTime(m *machine.Machine, args []value.Word) (bool, error) {
	text, err := anyText(m, args[0])
	if err != nil {
		return false, err
	}
	m.Meter.Spend(len(text))
	t, _, ok := isotime.Parse(text)
	// Of the names of zones, only GMT is sure to mean one offset.
	for _, layout := range []string{"Mon, 2 Jan 2006 15:04:05 GMT", "Mon, 2 Jan 2006 15:04:05 -0700"} {
		if !ok && len(text) <= len(time.RFC1123Z) {
			t, err = time.Parse(layout, text)
			ok = err == nil
		}
	}
	return ok && m.Unify(args[1], epochSeconds(m, t)), nil
}

// timeOf reads an argument that is a date, a timestamp, or a number of seconds since 1970.
func timeOf(m *machine.Machine, w value.Word) (t time.Time, isDate bool, err error) {
	if heap.IsNumber(w) {
		return timeOfSeconds(m, w)
	}
	if !isAtom(w) {
		return t, false, typeError(m, "date", w)
	}
	t, isDate, ok := isotime.Parse(m.Pool.Text(w))
	switch {
	case ok:
		return t, isDate, nil
	case w == m.Context.Null():
		return t, false, exception.Domain("date", m.Term(w)).Explained(exception.NullAdvice("a date"))
	}
	return t, false, exception.Domain("date", m.Term(w)).Explained(syntax.Brief(m.Term(w)) +
		` is not a date or a timestamp, such as "2024-01-31" or "2024-01-31T09:05:00Z"; ` +
		"load its column with the type date or timestamp, or leave such rows out with parse_time/2, which fails on them")
}

func timeOfSeconds(m *machine.Machine, w value.Word) (t time.Time, isDate bool, err error) {
	const beyondAnyYear = 1e12
	seconds := float64(beyondAnyYear)
	switch number := m.Pool.AtomicTerm(w).(type) {
	case term.Int:
		seconds = float64(number)
	case term.Float:
		seconds = float64(number)
	}
	whole, fraction := math.Modf(max(-beyondAnyYear, min(seconds, beyondAnyYear)))
	// A float of today's size is not precise beyond microseconds.
	t = time.Unix(int64(whole), int64(math.Round(fraction*1e6))*1e3).UTC()
	if !isotime.InRange(t) {
		return t, false, exception.Domain("date", m.Term(w)).Explained(syntax.Brief(m.Term(w)) +
			" seconds after 1970 is not in the years 0 to 9999; if it counts milliseconds, divide it by 1000")
	}
	return t, false, nil
}

// formatTime gives the text of format_time(+Output, +Template, +When).
func formatTime(m *machine.Machine, args []value.Word) (string, error) {
	template, err := anyText(m, args[0])
	if err != nil {
		return "", err
	}
	t, _, err := timeOf(m, args[1])
	if err != nil {
		return "", err
	}
	reserve(m, len(template), isotime.MaxExpansion)
	text, unknown := isotime.Format(template, t)
	if unknown != "" {
		return "", exception.Domain("format_directive", term.Atom(unknown)).Explained(unknown + " is not a directive; %F is the date, and %T the time")
	}
	return text, nil
}

// dateAdd is date_add(+When, +Amount, -Later). Later is a date if When is one and the unit is whole days.
func dateAdd(m *machine.Machine, args []value.Word) (bool, error) {
	t, isDate, err := timeOf(m, args[0])
	if err != nil {
		return false, err
	}
	unit, count, err := amountOf(m, args[1])
	if err != nil {
		return false, err
	}
	later, ok := unit.Add(t, int64(count))
	if !ok {
		return false, exception.Evaluation("date_overflow").Explained("the result is not in the years 0 to 9999")
	}
	if isDate && unit.IsWholeDays() {
		return m.Unify(args[2], newAtom(m, isotime.Date(later))), nil
	}
	return m.Unify(args[2], newAtom(m, isotime.Timestamp(later))), nil
}

// amountOf reads a term such as days(3) or months(-N).
func amountOf(m *machine.Machine, w value.Word) (unit isotime.Unit, count int, err error) {
	if heap.IsVar(w) {
		return unit, 0, exception.Instantiation()
	}
	ok := heap.IsCompound(w) && m.Functor(w).Arity() == 1
	if ok {
		unit, ok = isotime.LookupUnit(m.Pool.Text(m.Functor(w).Name()))
	}
	if !ok {
		return unit, 0, exception.Domain("time_amount", m.Term(w)).Explained(
			fmt.Sprintf("%s is not an amount of time; write days(3), or the same with %s", syntax.Brief(m.Term(w)), isotime.UnitNames))
	}
	_, parts := m.Parts(w)
	number, err := m.Context.Evaluate(parts[0])
	if err == nil {
		count, err = clampedInteger(m, number)
	}
	return unit, count, err
}

// dateDiff is date_diff(+From, +To, +Unit, -Count).
func dateDiff(m *machine.Machine, args []value.Word) (bool, error) {
	from, _, err := timeOf(m, args[0])
	if err != nil {
		return false, err
	}
	to, _, err := timeOf(m, args[1])
	if err != nil {
		return false, err
	}
	unitName, err := atomicText(m, args[2])
	if err != nil {
		return false, err
	}
	unit, ok := isotime.LookupUnit(unitName)
	if !ok {
		return false, exception.Domain("time_unit", m.Term(args[2])).Explained(
			fmt.Sprintf("%s is not a unit of time; use %s", syntax.Brief(m.Term(args[2])), isotime.UnitNames))
	}
	return m.Unify(args[3], value.Int(unit.Between(from, to))), nil
}
