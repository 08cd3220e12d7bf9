package integrity

import (
	"errors"
	"slices"
	"strings"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/meter"
	"github.com/ddbd/ddbd/internal/syntax"
	"github.com/ddbd/ddbd/internal/term"
)

// errCheckWhole says that the candidates would cost more than the whole check.
var errCheckWhole = errors.New("the constraint must be checked in whole")

// candidate is a tuple that may have changed. Its unknown columns are nil.
type candidate struct {
	state  *state
	values []term.Term
}

type candidateKey struct {
	state  *state
	values string
}

// propagation finds the candidates for the root of a plan.
type propagation struct {
	*forbidCheck
	seen  map[candidateKey]bool
	queue []candidate
	roots []candidate
	// room is how many more bytes the candidates may take.
	room int
}

// The room for candidates grows with the facts that the whole check would read, since one candidate
// costs about as much as a dozen of those.
const (
	bytesPerCandidate = 128
	roomPerFact       = 8
	minRoom, maxRoom  = 1 << 20, 64 << 20
)

// candidates returns values for the bindable variables that cover every new solution of the goal.
func (f *forbidCheck) candidates() ([]candidate, error) {
	p := &propagation{forbidCheck: f, seen: map[candidateKey]bool{}, room: minRoom}
	for _, name := range f.forbid.Predicate.Basis.Relations {
		relation, err := f.After.Snapshot.Relation(name)
		if err != nil {
			return nil, err
		}
		if relation != nil {
			p.room = min(p.room+roomPerFact*relation.Count(), maxRoom)
		}
	}
	for _, source := range f.plan.sources {
		if err := p.addChanged(source); err != nil {
			return nil, err
		}
	}
	for i := 0; i < len(p.queue); i++ {
		if err := meter.Stopped(f.ctx); err != nil {
			return nil, err
		}
		for _, s := range p.queue[i].state.steps {
			if err := p.take(s, p.queue[i].values); err != nil {
				return nil, err
			}
		}
	}
	return p.roots, nil
}

func (p *propagation) addChanged(source *state) error {
	relation := source.node.predicate.Indicator
	if slices.Contains(p.Unlisted, relation) {
		return errCheckWhole
	}
	changed := p.Inserted
	if source.direction == lost {
		changed = p.Deleted
	}
	for _, row := range changedRows(changed, relation) {
		if err := p.add(source, row, nil); err != nil {
			return err
		}
	}
	return nil
}

// add records the candidate that some arguments stand for, with values for their variables.
func (p *propagation) add(to *state, args []term.Term, bound bindings) error {
	p.steps++
	values := make([]term.Term, len(args))
	var text strings.Builder
	for i, arg := range args {
		if to.known.Has(i) {
			values[i] = bound.apply(arg)
			text.WriteString(syntax.Quoted(values[i]))
			text.WriteByte('\n')
		}
	}
	key := candidateKey{to, text.String()}
	if p.seen[key] {
		return nil
	}
	p.seen[key] = true
	p.room -= bytesPerCandidate + text.Len()
	switch {
	case p.room < 0 || to.isRoot && to.known == 0:
		return errCheckWhole
	case to.isRoot:
		p.roots = append(p.roots, candidate{to, values})
	default:
		p.queue = append(p.queue, candidate{to, values})
	}
	return nil
}

// take follows one step from a candidate with some values.
func (p *propagation) take(s *step, values []term.Term) error {
	bound := bindings{}
	for i, value := range values {
		if value != nil && !bound.match(s.args[i], value) {
			return nil
		}
	}
	if s.join == nil {
		return p.add(s.to, s.head, bound)
	}
	view := p.After
	if s.to.direction == lost {
		view = p.Before
	}
	join, err := p.prepare(view, s, s.inputs, s.outputs, s.join, false)
	if err != nil {
		return err
	}
	var stop error
	err = join.Solve(bound.applyAll(s.inputs), func(answer []term.Term, _ apitypes.Truth) bool {
		bound.bind(s.outputs, answer)
		stop = p.add(s.to, s.head, bound)
		return stop == nil
	})
	return errors.Join(err, stop)
}

// bindings gives values to variables.
type bindings map[*term.Var]term.Term

// bind gives each of some variables a value.
func (b bindings) bind(vars, values []term.Term) {
	for i, v := range vars {
		b[v.(*term.Var)] = values[i]
	}
}

// match reports whether a ground value is an instance of a pattern, and binds the pattern's variables.
func (b bindings) match(pattern, value term.Term) bool {
	switch pattern := pattern.(type) {
	case *term.Var:
		if earlier := b[pattern]; earlier != nil {
			return term.Compare(earlier, value) == 0
		}
		b[pattern] = value
		return true
	case *term.Compound:
		args, ok := term.Match(value, pattern.Name, len(pattern.Args))
		for i := 0; ok && i < len(args); i++ {
			ok = b.match(pattern.Args[i], args[i])
		}
		return ok
	}
	return term.Compare(pattern, value) == 0
}

// apply returns a term with values in place of its bound variables.
func (b bindings) apply(t term.Term) term.Term {
	if len(b) == 0 {
		return t
	}
	return term.Fold(t, func(leaf term.Term) term.Term {
		if v, isVar := leaf.(*term.Var); isVar && b[v] != nil {
			return b[v]
		}
		return leaf
	}, func(c *term.Compound, args []term.Term) term.Term { return term.New(c.Name, slices.Clone(args)...) })
}

func (b bindings) applyAll(terms []term.Term) []term.Term {
	values := make([]term.Term, len(terms))
	for i, t := range terms {
		values[i] = b.apply(t)
	}
	return values
}
