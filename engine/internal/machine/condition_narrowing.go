package machine

import (
	"slices"

	"github.com/ddbd/ddbd/internal/value"
)

// A constraint in the condition of if_/3 may narrow a domain to one value, as X #> 3 does for
// X in 3..4. It leaves nothing pending, but the else-branch must still run for the other values.
// A value that the condition looks up or calculates is a result, and has no such else-branch.

// Post posts a constraint. calculates says that it is a kind of equation, so that a value for its
// only unknown is a result.
func (m *Machine) Post(constraint value.Word, calculates bool) (bool, error) {
	if len(m.watching) == 0 || calculates && len(m.Vars(nil, constraint)) <= 1 {
		return m.Context.Store.Post(constraint)
	}
	return m.watchNarrowing(func() (bool, error) { return m.Context.Store.Post(constraint) })
}

// watchNarrowing calls post, and tells each open coverage if that gave one of its domains a value.
func (m *Machine) watchNarrowing(post func() (bool, error)) (bool, error) {
	m.dropClosedCoverages()
	unbound := make([]int, len(m.watching))
	for i, cover := range m.watching {
		unbound[i] = len(m.Vars(nil, cover.domains...))
	}
	ok, err := post()
	for i, cover := range m.watching {
		if ok && len(m.Vars(nil, cover.domains...)) < unbound[i] {
			m.Unify(cover.narrowed, value.Nil)
		}
	}
	return ok, err
}

func (m *Machine) dropClosedCoverages() {
	m.watching = slices.DeleteFunc(m.watching, func(cover *coverage) bool {
		return cover.choice >= len(m.choices) || m.choices[cover.choice].kind != condition || m.choices[cover.choice].extra != cover
	})
}
