package eval

import (
	"encoding/binary"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/rows"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/tabling"
)

// Family is the tables of one call pattern within one query.
type Family struct {
	*tabling.Family
	Pattern CallPattern
	// subsumptionSafe is copied from the family's Execution.
	subsumptionSafe bool
	// Calls counts the calls to the family. The join kernel and the term machine increment it.
	Calls int
	// Index is set once the predicate's whole relation has been computed. It gives the answers
	// for a key in one batch, so that the join kernel needs no table.
	Index Reader
	// checked holds the tables that have passed CheckKeys.
	checked map[tabling.Table]bool
	// joinChecks counts, for each table, the joins that CheckJoin has repeated.
	joinChecks map[tabling.Table]int
}

// Where returns a phrase that locates the family's rules, or "". It is for errors that
// cannot be traced to one clause.
func (f *Family) Where() string {
	predicate := f.Pattern.Predicate
	switch {
	case len(predicate.Programs) > 1:
		return "in the rules for " + predicate.String() + " of programs " + strings.Join(predicate.Programs, ", ")
	case predicate.Program != "":
		return "in the rules for " + predicate.String() + " of program " + predicate.Program
	case predicate.Origin == rule.Anonymous && predicate.Owner == nil:
		return predicate.Clauses[0].Place.String()
	}
	return ""
}

// Family returns the family of a call pattern, and creates it on first use. It copies the
// pattern, so the caller may reuse pattern.Places.
func (c *Context) Family(pattern CallPattern) *Family {
	for _, family := range c.families[pattern.Predicate] {
		known := &family.Pattern
		sameFlags := known.Exists == pattern.Exists && known.Constrained == pattern.Constrained
		if sameFlags && known.Vars == pattern.Vars && slices.Equal(known.Places, pattern.Places) {
			return family
		}
	}
	family := &Family{Pattern: pattern}
	family.Pattern.Places = slices.Clone(pattern.Places)
	template := rule.Memo(pattern.Predicate, templateKey(pattern.ID()), family.Pattern.familyTemplate)
	definition := template.Definition
	definition.Compare = c.Compare
	definition.Covers = c.Subsumes
	if pattern.Predicate.Shared {
		definition.Version = &version{context: c, name: template.name, predicate: pattern.Predicate}
	}
	family.Family = c.Space.NewFamily(definition)
	execution := c.Dispatcher.Tabled(family)
	family.Runner = execution.Runner
	family.Varying = execution.Varying
	family.subsumptionSafe = execution.SubsumptionSafe
	if c.Profile != nil {
		family.Runner = timedRunner{family.Runner, c.Profile, c.Profile.Of(pattern.Predicate)}
	}
	for _, other := range c.families[pattern.Predicate] {
		family.addSubsumingFamily(other)
		other.addSubsumingFamily(family)
	}
	if c.families == nil {
		c.families = map[*rule.Predicate][]*Family{}
	}
	c.families[pattern.Predicate] = append(c.families[pattern.Predicate], family)
	return family
}

// Families returns the families of a predicate that the query has called so far.
func (c *Context) Families(predicate *rule.Predicate) []*Family { return c.families[predicate] }

// Largest returns the predicate whose tables and answers together are the most numerous,
// and that number. The predicate is nil if the query has no tables.
func (c *Context) Largest() (largest *rule.Predicate, maxSize int) {
	for predicate, families := range c.families {
		size := 0
		for _, family := range families {
			tables, answers := c.Space.Size(family.Family)
			size += tables + answers
		}
		if size > maxSize {
			largest, maxSize = predicate, size
		}
	}
	return largest, maxSize
}

// familyTemplate is the part of a family that is the same in every query.
type familyTemplate struct {
	tabling.Definition
	name string // identifies the family in the cache of tables
}

// templateKey is the rule.Memo key under which a predicate caches a familyTemplate.
type templateKey string

// tableModes translates a rule.ModeKind for package tabling.
var tableModes = [...]tabling.Mode{
	rule.Indexed: tabling.Indexed, rule.Min: tabling.Min, rule.Max: tabling.Max, rule.Lattice: tabling.Joined,
	rule.PartialOrder: tabling.Joined, rule.First: tabling.First, rule.Last: tabling.Last, rule.Companion: tabling.Companion,
}

func (p *CallPattern) familyTemplate() *familyTemplate {
	predicate := p.Predicate
	definition := tabling.Definition{Predicate: predicate.Describe(), Width: p.Reported(), Open: p.Open(), NegatesLast: predicate.NegatesLast}
	for _, place := range p.Places {
		if place < 0 {
			definition.KeyWidth++
		}
	}
	if p.Constrained {
		definition.KeyWidth++
	}
	definition.Varying = rows.Last(definition.Width)
	if definition.Open {
		definition.Width++ // for the list of constraints
	}
	if predicate.Modes != nil {
		definition.Modes = make([]tabling.Mode, definition.Width)
		for i, mode := range predicate.Modes {
			if mode.Kind != rule.Indexed {
				definition.Modes[p.Places[i]] = tableModes[mode.Kind]
			}
		}
	}
	// The name includes the width, because the groundness analysis may find the same rules
	// Open after one link and not after the next, and such tables must not be mixed.
	name := binary.AppendUvarint([]byte{byte(predicate.Origin)}, uint64(definition.Width))
	name = binary.AppendUvarint(name, uint64(len(predicate.Name)))
	return &familyTemplate{definition, string(name) + string(predicate.Name) + p.ID()}
}

// UndefinedInModed returns the error for an undefined answer that reaches a moded table.
func UndefinedInModed(family *Family) *exception.Exception {
	return exception.Unsound(fault.UndefinedCommit, "an undefined answer reached the moded table "+family.Predicate+
		", so its best value is not known; keep to the true ones with call_tv(Goal, true)")
}
