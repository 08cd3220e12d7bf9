// Package isotime reads, writes and calculates with dates and timestamps that are ISO 8601 text.
// Every time.Time that it takes or returns is in UTC.
package isotime

import (
	"fmt"
	"time"
)

// The layouts of dates, and of timestamps. Package time accepts a fraction after any seconds.
var (
	dateLayouts      = []string{time.DateOnly, "20060102", "2006-002"}
	timestampLayouts = func() (layouts []string) {
		for _, local := range []string{"2006-01-02T15:04:05", time.DateTime, "2006-01-02T15:04", "2006-01-02 15:04", "20060102T150405"} {
			for _, zone := range []string{"Z07:00", "", "Z0700", "Z07"} {
				layouts = append(layouts, local+zone)
			}
		}
		return layouts
	}()
)

// Parse reads a date, which stands for its midnight, or a timestamp, which is in UTC unless it has an
// offset. ok is false for any other text, and for a time that is not InRange.
func Parse(text string) (t time.Time, isDate, ok bool) {
	const maxLength = 64
	if len(text) > maxLength {
		return time.Time{}, false, false
	}
	isDate = len(text) <= len(time.DateOnly)
	layouts := timestampLayouts
	if isDate {
		layouts = dateLayouts
	}
	for _, layout := range layouts {
		if parsed, err := time.ParseInLocation(layout, text, time.UTC); err == nil {
			return parsed.UTC(), isDate, InRange(parsed.UTC())
		}
	}
	return time.Time{}, false, false
}

// ParseNow reads the time that a user gives to a query in place of the clock's. It refuses the zero
// Time, which stands for the clock.
func ParseNow(text string) (time.Time, error) {
	t, _, ok := Parse(text)
	if !ok || t.IsZero() {
		return time.Time{}, fmt.Errorf("must be a date or a timestamp, such as 2024-01-31 or 2024-01-31T09:05:00Z, not %.70q", text)
	}
	return t, nil
}

// InRange reports whether a time's year has four digits. Only then does its text sort by time.
func InRange(t time.Time) bool { return t.Year() >= 0 && t.Year() <= 9999 }

// Date returns the text of a time's day, such as 2024-01-31.
func Date(t time.Time) string { return t.Format(time.DateOnly) }

// Timestamp returns the text of a time, such as 2024-01-31T09:05:00Z. It drops any fraction of a
// second, with which the text would not sort by time.
func Timestamp(t time.Time) string { return t.Format(time.RFC3339) }
