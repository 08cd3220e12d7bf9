package engine

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// advise adds to the error of a limit where the query was, and what is likely to have run into it.
func (r *run) advise(err error) error {
	f := fault.From(err)
	if f.Code != fault.Timeout && f.Code != fault.Resource {
		return f
	}
	at := r.machine.Whereabouts()
	notes := slices.DeleteFunc([]string{r.describe(at), r.hoard(), r.runaway(at)}, func(note string) bool { return note == "" })
	if len(notes) == 0 {
		return f
	}
	return fault.New(f.Code, "%w; %s", f, syntax.Clip(strings.Join(notes, "; ")))
}

func (r *run) describe(at machine.Whereabouts) string {
	if at.Answering {
		return fmt.Sprintf("it stopped at answer %d", r.result.Count+1)
	}
	var places []string
	for _, call := range at.Calls {
		places = append(places, "in "+call.String())
	}
	if at.Place.Program != "" {
		places = append(places, at.Place.String())
	}
	if len(places) == 0 {
		return ""
	}
	return "it stopped " + strings.Join(places, ", ")
}

// hoard names the solutions or the output that took a good part of the memory, if any did.
func (r *run) hoard() string {
	const negligible = 1 << 17
	gatherer, gathered := r.machine.LargestCollection()
	output, answers := int64(cap(r.machine.Output())), r.resultBytes
	if r.solutions != nil {
		answers += r.solutions.Bytes()
	}
	switch most := max(gathered, output, answers); {
	case most < max(negligible, r.bytes()/3):
		return ""
	case most == gathered:
		_, parts := r.context.Parts(gatherer)
		name := term.Indicator{Name: term.Atom(r.context.Pool.Text(r.context.Deref(parts[0]))), Arity: int(r.context.Deref(parts[1]).Int())}
		return fmt.Sprintf("the solutions that %s keeps grew most", name)
	case most == output:
		return "its output grew most"
	}
	return "its answers grew most, so ask for fewer with a limit"
}

// runaway names the recursion that may have no end, if there is one.
func (r *run) runaway(at machine.Whereabouts) string {
	const negligible = 1000
	looping, calls := r.machine.Recursion()
	largest, size := r.context.Largest()
	// A few steps are suspect too if it stopped in one, as when each doubles a term.
	switch {
	case calls > 0 && calls >= size && (calls >= negligible || at.Place.Rule == looping.Indicator):
		return fmt.Sprintf("%s is not tabled, so if it loops, declare :- table %[1]s.", looping.Indicator)
	case size == 0 || size < negligible && (len(at.Calls) > 0 || at.Answering) && at.Place.Rule != largest.Indicator:
		return ""
	case largest.Automatic:
		return fmt.Sprintf("the tables of %s grew most. It is tabled because it is recursive; "+
			"if its answers have no end, declare :- untabled %[1]s.", largest.Indicator)
	}
	return fmt.Sprintf("the tables of %s grew most", largest.Describe())
}
