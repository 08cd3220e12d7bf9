package compile

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
)

// basisBuilder digests definitions together with the digests of what they call,
// so a predicate's digest changes with any rule that it can reach.
type basisBuilder struct {
	lines     map[string]bool
	relations []term.Indicator
	seen      map[*rule.Predicate]bool
}

func newBasisBuilder() *basisBuilder {
	return &basisBuilder{lines: map[string]bool{}, seen: map[*rule.Predicate]bool{}}
}

// relationSteps is the work of listing one relation in a rule.Basis. Each predicate
// lists all that it can reach, which a long chain makes quadratic.
const relationSteps = 8

func setBasis(component []*definition, work *effort) {
	b := newBasisBuilder()
	for _, d := range component {
		var modes []declaredMode
		if d.table != nil {
			modes = d.table.modes
		}
		b.lines[fmt.Sprintf("%q %d %q %d %t %t %v", d, d.Origin, d.Program, d.Revision, d.Stored, d.Tabled, modes)] = true
		if d.Stored {
			b.relations = append(b.relations, d.Indicator)
		}
		d.eachGoal(b.addCallee)
	}
	work.spend(1 + relationSteps*len(b.relations))
	basis := b.basis()
	for _, d := range component {
		d.Basis = basis
	}
}

func conditionBasis(condition *rule.Goal) *rule.Basis {
	b := newBasisBuilder()
	condition.Walk(b.addCallee)
	return b.basis()
}

func (b *basisBuilder) addCallee(g *rule.Goal) {
	p := g.Predicate
	if p == nil || b.seen[p] {
		return
	}
	b.seen[p] = true
	var rules [sha256.Size]byte
	if p.Basis != nil {
		rules, b.relations = p.Basis.Rules, append(b.relations, p.Basis.Relations...)
	}
	b.lines[fmt.Sprintf("%q %d %x", p, p.Origin, rules)] = true
}

func (b *basisBuilder) basis() *rule.Basis {
	digest := sha256.New()
	for _, line := range slices.Sorted(maps.Keys(b.lines)) {
		digest.Write([]byte(line + "\n"))
	}
	slices.SortFunc(b.relations, term.Indicator.Compare)
	return &rule.Basis{Rules: [sha256.Size]byte(digest.Sum(nil)), Relations: slices.Clone(slices.Compact(b.relations))}
}
