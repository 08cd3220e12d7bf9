package engine

import "github.com/ddbd/ddbd/internal/fault"

// advise adds to the error of a limit what is likely to have run into it.
func (r *run) advise(err error) error {
	f := fault.From(err)
	if f.Code != fault.Timeout && f.Code != fault.Resource {
		return f
	}
	looping, calls := r.machine.Recursion()
	largest, size := r.context.Largest()
	const negligible = 1000
	switch {
	case max(calls, size) < negligible:
		return f
	case calls >= size:
		return fault.New(f.Code, "%w; %s is not tabled, so if it loops, declare :- table %[2]s.", f, looping.Indicator)
	case largest.Automatic:
		return fault.New(f.Code, "%w; the tables of %s grew most. It is tabled because it is recursive; "+
			"if its answers have no end, declare :- untabled %[2]s.", f, largest.Indicator)
	}
	return fault.New(f.Code, "%w; the tables of %s grew most", f, largest.Describe())
}
