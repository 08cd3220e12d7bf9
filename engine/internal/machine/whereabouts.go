package machine

import (
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// These describe a query that a limit has cut off. They spend nothing, since that would cut them off too.

// Recursion returns the last predicate entered that is a program's, untabled, and
// may call itself, and how many calls there were to such.
func (m *Machine) Recursion() (last *rule.Predicate, calls int) { return m.looping, m.loops }

// Collection is an object that gathers the solutions of a goal.
type Collection interface {
	// Gatherer returns the Name/Arity of the predicate that it serves.
	Gatherer() value.Word
}

// LargestCollection returns the Name/Arity of the predicate that holds the most memory in solutions.
func (m *Machine) LargestCollection() (gatherer value.Word, bytes int64) {
	for _, o := range m.objects {
		if collection, ok := o.value.(Collection); ok && o.bytes > bytes {
			gatherer, bytes = collection.Gatherer(), o.bytes
		}
	}
	return gatherer, bytes
}

// Whereabouts is what a query was running.
type Whereabouts struct {
	// Calls has the predicates of the library that were running, innermost first, or
	// a tabled one that was being called.
	Calls []term.Indicator
	// Place is the rule that called the last of them.
	Place rule.Place
	// Answering says that a solution of the query was being made an answer.
	Answering bool
}

// Whereabouts looks at the running clause. If that tells nothing, as between two
// solutions, it looks at the goal that was to be retried next.
func (m *Machine) Whereabouts() Whereabouts {
	if len(m.activations) == 0 {
		return Whereabouts{}
	}
	if m.builtinCall == nil && m.active().table == 0 && m.frames[m.frame].call == nil {
		return Whereabouts{Answering: true}
	}
	found := m.whereabouts(m.builtinCall, m.frame)
	if newest := &m.choices[len(m.choices)-1]; len(found.Calls) == 0 && newest.kind != barrier {
		if retried := m.whereabouts(newest.at, newest.frame); len(retried.Calls) > 0 {
			return retried
		}
	}
	return found
}

// whereabouts goes from an instruction of a frame, or nil, out to the first rule of a program.
func (m *Machine) whereabouts(in *instr, frame int32) (found Whereabouts) {
	const mostCalls = 3
	for {
		if in != nil && in.goal != nil && in.goal.Kind == rule.Call {
			p := in.goal.Predicate
			public := (p.Origin == rule.Builtin || p.Origin == rule.Library) && !strings.HasPrefix(string(p.Name), "$")
			if (public || in == m.builtinCall && p.Origin == rule.User) && !slices.Contains(found.Calls, p.Indicator) {
				found.Calls = append(found.Calls[:min(len(found.Calls), mostCalls-1)], p.Indicator)
			}
		}
		if in != nil && in.clause != nil && in.clause.Place.Program != "" {
			found.Place = in.clause.Place
			return found
		}
		if in, frame = m.frames[frame].call, m.frames[frame].parent; in == nil {
			return found
		}
	}
}
