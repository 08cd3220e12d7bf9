package session

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// diagnoseLimit extends the error of a time or memory limit with where the query
// stopped and the likely cause. It returns any other error as it is.
func (s *session) diagnoseLimit(err error) error {
	f := fault.From(err)
	if f.Code != fault.Timeout && f.Code != fault.Resource {
		return f
	}
	at := s.machine.Location()
	allocation := s.describeLargestAllocation()
	notes := []string{s.describePlace(at), allocation, s.describeCause(at, f.Code == fault.Resource, allocation != "")}
	notes = slices.DeleteFunc(notes, func(note string) bool { return note == "" })
	if len(notes) == 0 {
		return f
	}
	return fault.New(f.Code, "%w; %s", f, syntax.ShortenMessage(strings.Join(notes, "; ")))
}

func (s *session) describePlace(at machine.Location) string {
	if at.Answering {
		return fmt.Sprintf("it stopped at answer %d", s.summary.Count+1)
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

// describeLargestAllocation names the collected solutions, the output or the answers,
// if one of them holds a third of the memory. Otherwise it returns "".
func (s *session) describeLargestAllocation() string {
	const negligible = 1 << 17
	collector, collected := s.machine.LargestCollection()
	output := int64(cap(s.machine.Output()))
	answers := s.answers.bytes
	if s.solutions != nil {
		answers += s.solutions.Bytes()
	}
	switch largest := max(collected, output, answers); {
	case largest < max(negligible, s.bytes()/3):
		return ""
	case largest == collected:
		_, parts := s.context.Parts(collector)
		name := term.Indicator{Name: term.Atom(s.context.Pool.Text(s.context.Deref(parts[0]))), Arity: int(s.context.Deref(parts[1]).Int())}
		return fmt.Sprintf("the solutions that %s keeps grew most, so narrow its goal, or total them with aggregate_all/3 and count or sum, which keep none", name)
	case largest == output:
		return "its output grew most, so print less, or return the values as answers"
	}
	if s.request.isPaged() {
		return "its answers grew most, and pages need all of them at once, so narrow the goal"
	}
	return "its answers grew most, so ask for fewer with a limit"
}
