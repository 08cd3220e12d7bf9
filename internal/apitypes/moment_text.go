package apitypes

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/ddbd/ddbd/internal/isotime"
)

// ParseMoment reads a revision, a timestamp, or a date, which stands for its midnight in UTC. The
// caller puts the name of the option before the message of an error.
func ParseMoment(text string) (Moment, error) {
	if revision, err := strconv.ParseUint(text, 10, 64); err == nil {
		return Moment{Revision: revision}, nil
	}
	t, _, ok := isotime.Parse(strings.ToUpper(text))
	if !ok || t.IsZero() {
		return Moment{}, fmt.Errorf("must be a revision or a time, such as 12 or 2024-01-31T09:05:00Z, not %.70q", text)
	}
	return Moment{Time: t}, nil
}

// FormatMoment returns the text that ParseMoment reads.
func FormatMoment(moment Moment) string {
	if moment.Time.IsZero() {
		return strconv.FormatUint(moment.Revision, 10)
	}
	return moment.Time.UTC().Format(time.RFC3339Nano)
}
