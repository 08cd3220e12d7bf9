package isotime

import "time"

// Unit is a length of time: either a fixed number of seconds, or a number of calendar months.
type Unit struct{ seconds, months int64 }

const secondsPerDay = 24 * 60 * 60

// UnitNames lists the names that LookupUnit knows, for messages.
const UnitNames = "seconds, minutes, hours, days, weeks, months or years"

var units = map[string]Unit{
	"seconds": {seconds: 1}, "minutes": {seconds: 60}, "hours": {seconds: 60 * 60},
	"days": {seconds: secondsPerDay}, "weeks": {seconds: 7 * secondsPerDay}, "months": {months: 1}, "years": {months: 12},
}

// LookupUnit returns the unit with one of the UnitNames.
func LookupUnit(name string) (Unit, bool) {
	unit, ok := units[name]
	return unit, ok
}

// IsWholeDays reports whether adding the unit keeps the time of day.
func (u Unit) IsWholeDays() bool { return u.seconds%secondsPerDay == 0 }

// Add returns the time n units after t. Where a month is too short for t's day, it takes the month's
// last day. ok is false if the result is not InRange.
func (u Unit) Add(t time.Time, n int64) (later time.Time, ok bool) {
	const maxMonths, maxSeconds = 10_000 * 12, 10_000 * 366 * secondsPerDay
	switch size := max(n, -n); {
	case size < 0 || size > maxSeconds || size*u.seconds > maxSeconds || size*u.months > maxMonths:
		return time.Time{}, false
	case u.months == 0:
		later = time.Unix(t.Unix()+n*u.seconds, int64(t.Nanosecond())).UTC()
	default:
		later = addMonths(t, int(n*u.months))
	}
	return later, InRange(later)
}

func addMonths(t time.Time, months int) time.Time {
	later := t.AddDate(0, months, 0)
	if later.Day() != t.Day() { // AddDate has run over into the next month
		return later.AddDate(0, 0, -later.Day())
	}
	return later
}

// Between returns the number of whole units that Add can add to from without passing to. It is
// negative if to is the earlier time.
func (u Unit) Between(from, to time.Time) int64 {
	direction := to.Compare(from)
	if u.months == 0 {
		seconds := to.Unix() - from.Unix()
		if (from.Nanosecond()-to.Nanosecond())*direction > 0 {
			seconds -= int64(direction)
		}
		return seconds / u.seconds
	}
	months := 12*(to.Year()-from.Year()) + int(to.Month()-from.Month())
	if addMonths(from, months).Compare(to) == direction {
		months -= direction
	}
	return int64(months) / u.months
}
