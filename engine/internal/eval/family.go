package eval

import (
	"encoding/binary"
	"slices"

	"github.com/ddbd/ddbd/engine/internal/analysis"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/tabling"
)

// CallPattern is a call to a tabled predicate with its key left out.
type CallPattern struct {
	Predicate *rule.Predicate
	// Places has for each argument the number of the variable that it is, else
	// GroundKey or OpenKey. Variables are numbered in order of first occurrence.
	Places []int32
	Vars   int
	// Exists asks only whether there is an answer. It is false if Vars is 0.
	Exists bool
	// Constrained says that the key ends in a list of constraints on the variables.
	Constrained bool
}

// An argument that is not a variable is part of the key.
const (
	GroundKey = -1
	OpenKey   = -2 // a compound with variables
)

// ID tells the shapes of one predicate apart.
func (s *CallPattern) ID() string {
	flags := 0
	if s.Exists {
		flags |= 1
	}
	if s.Constrained {
		flags |= 2
	}
	id := binary.AppendUvarint(nil, uint64(s.Vars<<2|flags))
	for _, p := range s.Places {
		id = binary.AppendVarint(id, int64(p))
	}
	return string(id)
}

// Reported returns how many variables an answer has a word for.
func (s *CallPattern) Reported() int {
	if s.Exists {
		return 0
	}
	return s.Vars
}

// Open reports whether an answer may have variables.
func (s *CallPattern) Open() bool {
	if s.Reported() == 0 {
		return false
	}
	var given rows.Columns
	for i, p := range s.Places {
		if p == GroundKey {
			given = given.With(i)
		}
	}
	ground := analysis.GroundAfter(s.Predicate, given)
	for i, p := range s.Places {
		if p != GroundKey && !ground.Has(i) {
			return true
		}
	}
	return false
}

// Family is the tables of one Shape.
type Family struct {
	*tabling.Family
	Pattern CallPattern
	// subsumptionSafe is that of the family's Execution.
	subsumptionSafe bool
	// Calls is counted by whoever calls it.
	Calls int
}

// Where names the rules of the family for an error that no one clause is known for.
func (f *Family) Where() string {
	if p := f.Pattern.Predicate; p.Program != "" {
		return "in the rules for " + p.String() + " of program " + p.Program
	} else if p.Origin == rule.Anonymous {
		return p.Clauses[0].Place.String()
	}
	return ""
}

// Family returns the family of a Shape. It does not keep the Pattern.
func (c *Context) Family(s CallPattern) *Family {
	for _, f := range c.families[s.Predicate] {
		if k := &f.Pattern; k.Vars == s.Vars && k.Exists == s.Exists && k.Constrained == s.Constrained &&
			slices.Equal(k.Places, s.Places) {
			return f
		}
	}
	f := &Family{Pattern: s}
	f.Pattern.Places = slices.Clone(s.Places)
	known := rule.Memo(s.Predicate, outlineKey(s.ID()), f.Pattern.outline)
	definition := known.Definition
	definition.Compare, definition.Covers = c.Compare, c.Covers
	if s.Predicate.Shared {
		definition.Version = &version{context: c, name: known.name, predicate: s.Predicate}
	}
	f.Family = c.Space.NewFamily(definition)
	execution := c.Dispatcher.Tabled(f)
	f.Runner = execution.Runner
	f.Varying = execution.Varying
	f.subsumptionSafe = execution.SubsumptionSafe
	if c.Profile != nil {
		f.Runner = timedRunner{f.Runner, c.Profile, c.Profile.Of(s.Predicate)}
	}
	for _, other := range c.families[s.Predicate] {
		f.coverWith(other)
		other.coverWith(f)
	}
	if c.families == nil {
		c.families = map[*rule.Predicate][]*Family{}
	}
	c.families[s.Predicate] = append(c.families[s.Predicate], f)
	return f
}

// Families returns those of a predicate that the query has called.
func (c *Context) Families(p *rule.Predicate) []*Family { return c.families[p] }

// Largest returns the predicate with the most tables and answers, or nil, and their number.
func (c *Context) Largest() (largest *rule.Predicate, most int) {
	for p, families := range c.families {
		size := 0
		for _, f := range families {
			tables, answers := c.Space.Size(f.Family)
			size += tables + answers
		}
		if size > most {
			largest, most = p, size
		}
	}
	return largest, most
}

// outline is the part of a family that is the same in every query.
type outline struct {
	tabling.Definition
	name string
}

type outlineKey string

var tableModes = [...]tabling.Mode{
	rule.Indexed: tabling.Indexed, rule.Min: tabling.Min, rule.Max: tabling.Max, rule.Lattice: tabling.Joined,
}

func (s *CallPattern) outline() *outline {
	p := s.Predicate
	d := tabling.Definition{Predicate: p.Describe(), Width: s.Reported(), Open: s.Open(), NegatesLast: p.NegatesLast}
	for _, place := range s.Places {
		if place < 0 {
			d.KeyWidth++
		}
	}
	if s.Constrained {
		d.KeyWidth++
	}
	if d.Varying = rows.Last(d.Width); d.Open {
		d.Width++
	}
	if p.Modes != nil {
		d.Modes = make([]tabling.Mode, d.Width)
		for i, m := range p.Modes {
			if m.Kind != rule.Indexed {
				d.Modes[s.Places[i]] = tableModes[m.Kind]
			}
		}
	}
	// The width is in the name because the same rules may be found Open at one link and not at the next.
	name := binary.AppendUvarint([]byte{byte(p.Origin)}, uint64(d.Width))
	name = binary.AppendUvarint(name, uint64(len(p.Name)))
	return &outline{d, string(name) + string(p.Name) + s.ID()}
}

// UndefinedInModed is the error for an undefined answer to a moded table.
func UndefinedInModed(f *Family) *exception.Exception {
	return exception.Unsound(fault.UndefinedCommit, "an undefined answer reached the moded table "+f.Predicate+
		", so its best value is not known; keep to the true ones with call_tv(Goal, true)")
}
