package main

import "testing"

func TestNowSetsTheClockLocallyAndOnAServer(t *testing.T) {
	useEmptyServer(t)
	const goal = "now(T), get_time(1717196400.5)"
	for _, command := range [][]string{{"run", "-q", goal}, {"query", goal}, {"explain", goal}} {
		stdout, _ := ddbd(t, 0, append(command, "--now", "2024-06-01T01:00:00.5+02:00")...)
		wantIn(t, stdout, "2024-05-31T23:00:00Z")
	}
	_, stderr := ddbd(t, 2, "query", goal, "--now", "tomorrow")
	wantIn(t, stderr, "--now must be a date or a timestamp")
}
