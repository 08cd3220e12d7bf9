package apitypes

import "time"

// Moment names a state of the database: by Time if that is not zero, and otherwise by Revision.
type Moment struct {
	Revision uint64
	Time     time.Time
}

// Change is what one revision changed.
type Change struct {
	Revision          uint64
	Time              time.Time
	Note              string
	Inserted, Deleted map[string][][]any
	Programs          []string
	Replaced, Dropped []string
}
