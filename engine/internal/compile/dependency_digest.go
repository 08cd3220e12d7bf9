package compile

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// basisBuilder builds a rule.Basis. It digests definitions together with the digests of
// their callees, so a predicate's digest changes with any rule that it can reach.
type basisBuilder struct {
	lines        map[string]bool // the text to digest: a line for each definition and callee
	relations    []term.Indicator
	callees      []*rule.Predicate
	seen         map[*rule.Predicate]bool
	programFacts int
	clock        rule.ClockPrecision
}

func newBasisBuilder() *basisBuilder {
	return &basisBuilder{lines: map[string]bool{}, seen: map[*rule.Predicate]bool{}}
}

// relationSteps is the work that is counted for each relation in a rule.Basis. A predicate
// lists every relation that it can reach, so the total is quadratic on a long chain.
const relationSteps = 8

// setBasis gives the predicates of a component one shared Basis. The components that it
// calls must have theirs already.
func setBasis(component []*definition, work *budget) {
	builder := newBasisBuilder()
	for _, def := range component {
		if def.Origin == rule.Library {
			// The library never changes while tables are cached, and reads no relation, so only the clock matters.
			def.eachGoal(builder.addClock)
			continue
		}
		var modes []declaredMode
		if def.table != nil {
			modes = def.table.modes
		}
		builder.lines[fmt.Sprintf("%q %d %q %d %t %t %v %q",
			def, def.Origin, def.Programs, def.revisions, def.Stored, def.Tabled, modes, def.resolutions)] = true
		if def.Stored {
			builder.relations = append(builder.relations, def.Indicator)
		}
		def.eachGoal(builder.addCallee)
	}
	work.spend(1 + relationSteps*len(builder.relations))
	basis := builder.basis()
	for _, def := range component {
		def.Basis = basis
	}
}

// conditionBasis returns the Basis for the table of a condition.
func conditionBasis(condition *rule.Goal) *rule.Basis {
	builder := newBasisBuilder()
	condition.Walk(builder.addCallee)
	return builder.basis()
}

// addClock notes how finely the predicate that a goal calls, if any, reads the clock.
func (b *basisBuilder) addClock(goal *rule.Goal) {
	if goal.Predicate != nil {
		b.clock = max(b.clock, goal.Predicate.Clock())
	}
}

// addCallee adds the digest and the relations of the predicate that a goal calls, if any.
func (b *basisBuilder) addCallee(goal *rule.Goal) {
	if facts := goal.Facts; facts != nil {
		b.programFacts = max(b.programFacts, len(facts.Rows)/facts.Arity)
	}
	callee := goal.Predicate
	if callee == nil || b.seen[callee] {
		return
	}
	b.seen[callee] = true
	b.callees = append(b.callees, callee)
	b.addClock(goal)
	var rules [sha256.Size]byte
	if callee.Basis != nil {
		rules = callee.Basis.Rules
		b.programFacts = max(b.programFacts, callee.Basis.ProgramFacts)
		b.relations = append(b.relations, callee.Basis.Relations...)
	}
	b.lines[fmt.Sprintf("%q %d %x", callee, callee.Origin, rules)] = true
}

func (b *basisBuilder) basis() *rule.Basis {
	digest := sha256.New()
	for _, line := range slices.Sorted(maps.Keys(b.lines)) {
		digest.Write([]byte(line + "\n"))
	}
	slices.SortFunc(b.relations, term.Indicator.Compare)
	return &rule.Basis{
		Rules: [sha256.Size]byte(digest.Sum(nil)), Relations: slices.Clone(slices.Compact(b.relations)),
		Callees: b.callees, ProgramFacts: b.programFacts, Clock: b.clock,
	}
}
