package machine

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// The methods in this file describe a query that a time or memory limit has stopped. They must not
// charge the Meter, which would abort them too.

// Recursion describes the calls to a program's untabled predicates that may call themselves. It
// returns the predicate of the latest such call, and the number of such calls.
func (m *Machine) Recursion() (last *rule.Predicate, calls int) {
	return m.lastRecursive, m.recursiveCalls
}

// Collection is an object (see NewObject) that collects the solutions of a goal.
type Collection interface {
	// AggregateName returns the term Name/Arity of the predicate that collects, such as findall/3.
	AggregateName() value.Word
}

// LargestCollection returns the Name/Arity and the size of the Collection that holds the most
// memory. The size is 0 if there is none.
func (m *Machine) LargestCollection() (name value.Word, bytes int64) {
	for _, o := range m.objects {
		if collection, ok := o.value.(Collection); ok && o.bytes > bytes {
			name = collection.AggregateName()
			bytes = o.bytes
		}
	}
	return name, bytes
}

// Location says which code a query was running.
type Location struct {
	// Calls lists the built-in and library predicates that were running, innermost first. It starts
	// with a program's tabled predicate if the arguments of a call to it were being copied.
	Calls []term.Indicator
	// Place is the innermost rule of a program that was running, if there is one.
	Place rule.Place
	// Answering says that a solution of the query was being converted to an answer.
	Answering bool
}

// Location reports what the running clause was calling. If it was calling nothing, as happens
// between two solutions, the result describes the goal that backtracking would retry next.
func (m *Machine) Location() Location {
	if len(m.activations) == 0 {
		return Location{}
	}
	if m.builtinCall == nil && m.active().table == 0 && m.frames[m.frame].call == nil {
		return Location{Answering: true}
	}
	found := m.locationFrom(m.builtinCall, m.frame)
	if newest := &m.choices[len(m.choices)-1]; len(found.Calls) == 0 && newest.kind != barrier {
		if retried := m.locationFrom(newest.at, newest.frame); len(retried.Calls) > 0 || found.Place.Program == "" {
			return retried
		}
	}
	return found
}

// locationFrom follows return addresses outwards from an instruction, which may be nil, until it
// reaches a rule of a program. Of a long chain of calls it keeps the first two and the last.
func (m *Machine) locationFrom(in *instr, frame int32) (found Location) {
	const maxCalls = 3
	for {
		if in != nil && in.goal != nil && in.goal.Kind == rule.Call {
			p := in.goal.Predicate
			provided := p.Origin == rule.Builtin || p.Origin == rule.Library
			public := provided && !strings.HasPrefix(string(p.Name), "$")
			tabledCall := in == m.builtinCall && p.Origin == rule.User
			if (public || tabledCall) && !slices.Contains(found.Calls, p.Indicator) {
				found.Calls = append(found.Calls[:min(len(found.Calls), maxCalls-1)], p.Indicator)
			}
		}
		if in != nil && in.clause != nil && in.clause.Place.Program != "" {
			found.Place = in.clause.Place
			return found
		}
		in = m.frames[frame].call
		frame = m.frames[frame].parent
		if in == nil {
			return found
		}
	}
}
