package eval

import (
	"testing"
	"time"

	"github.com/ddbd/ddbd/internal/rule"
)

func TestClockRemembersItsFinestReading(t *testing.T) {
	clock := NewClock(time.Date(1969, 7, 20, 20, 17, 40, 5e8, time.UTC))
	if clock.ReadWith() != rule.NoClock {
		t.Errorf("before any reading, the precision is %d", clock.ReadWith())
	}
	second, day := clock.Read(rule.ToTheSecond), clock.Read(rule.ToTheDay)
	if second.Format(time.RFC3339Nano) != "1969-07-20T20:17:40Z" || day.Format(time.RFC3339Nano) != "1969-07-20T00:00:00Z" {
		t.Errorf("read %s and %s", second, day)
	}
	if clock.ReadWith() != rule.ToTheSecond {
		t.Errorf("after a reading to the second, the precision is %d", clock.ReadWith())
	}
}
