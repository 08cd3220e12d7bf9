package builtin

import (
	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

var structure = machine.Builtins{
	name("functor", 3):        functor,
	name("arg", 3):            argument,
	name("=..", 2):            univ,
	name("copy_term", 2):      copyTerm,
	name("term_variables", 2): termVariables,
	name("=@=", 2):            variants,
	name(`\=@=`, 2):           negated(variants),
	name("subsumes_term", 2):  subsumes,
}

func functor(m *machine.Machine, args []value.Word) (bool, error) {
	whole, head := args[0], args[1]
	switch {
	case heap.IsCompound(whole):
		f, _ := m.Parts(whole)
		return m.Unify(head, f.Name()) && m.Unify(args[2], integer(f.Arity())), nil
	case !heap.IsVar(whole):
		return m.Unify(head, whole) && m.Unify(args[2], integer(0)), nil
	case heap.IsVar(args[2]):
		return false, exception.Instantiation()
	case !isAtomic(head):
		return false, typeError(m, "atomic", head)
	}
	arity, err := natural(m, args[2])
	if err != nil || arity == 0 {
		return err == nil && m.Unify(whole, head), err
	}
	f, err := functorOf(m, head, arity)
	if err != nil {
		return false, err
	}
	reserve(m, arity, wordBytes)
	compound, at := m.Begin(f)
	for i := range arity {
		m.FillVar(at + i)
	}
	m.BindUnchecked(whole, compound)
	return true, nil
}

// functorOf returns the functor head/arity, or the ISO error if there can be no such functor.
func functorOf(m *machine.Machine, head value.Word, arity int) (value.Functor, error) {
	switch {
	case !isAtom(head):
		return 0, typeError(m, "atom", head)
	case arity > term.MaxArity:
		return 0, exception.Representation("max_arity")
	}
	return value.NewFunctor(head, arity), nil
}

// argument is arg(?Position, +Compound, ?Argument). It enumerates the positions if Position is
// unbound.
func argument(m *machine.Machine, args []value.Word) (bool, error) {
	position, compound, wanted := args[0], args[1], args[2]
	if !heap.IsCompound(compound) {
		return false, typeError(m, "compound", compound)
	}
	f, parts := m.Parts(compound)
	if !heap.IsVar(position) {
		i, err := natural(m, position)
		return 1 <= i && i <= len(parts) && m.Unify(wanted, parts[i-1]), err
	}
	return enumerate(m, 1, f.Arity(), func(i int) (bool, error) {
		_, parts := m.Parts(compound)
		return m.Unify(position, integer(i)) && m.Unify(wanted, parts[i-1]), nil
	})
}

// univ is Term =.. [Name|Args].
func univ(m *machine.Machine, args []value.Word) (bool, error) {
	whole, list := args[0], args[1]
	if !heap.IsVar(whole) {
		items := []value.Word{whole}
		if heap.IsCompound(whole) {
			f, parts := m.Parts(whole)
			reserve(m, len(parts), cellBytes)
			items = append([]value.Word{f.Name()}, parts...)
		}
		err := checkResultList(m, list)
		return err == nil && m.Unify(list, m.List(items, value.Nil)), err
	}
	items, err := properList(m, list)
	switch {
	case err != nil:
		return false, err
	case len(items) == 0:
		return false, exception.Domain("non_empty_list", term.Nil)
	case len(items) == 1 && !isAtomic(items[0]):
		return false, typeError(m, "atomic", items[0])
	case len(items) == 1:
		return m.Unify(whole, items[0]), nil
	}
	f, err := functorOf(m, items[0], len(items)-1)
	return err == nil && m.Unify(whole, m.Struct(f, items[1:]...)), err
}

// constraintsOn returns the list of the constraints on a term's variables, to be copied with the
// term.
func constraintsOn(m *machine.Machine, w value.Word) value.Word {
	if !m.Context.Store.Active(0) {
		return value.Nil
	}
	return m.List(m.Context.Store.Residual(w), value.Nil)
}

func copyTerm(m *machine.Machine, args []value.Word) (bool, error) {
	original := args[0]
	if m.Ground(original) {
		return m.Unify(args[1], original), nil
	}
	// The term and its constraints are copied together, so that the copies share variables.
	pair := m.Struct(value.ConsFunctor, original, constraintsOn(m, original))
	_, copies := m.Parts(m.Copy(pair))
	return m.Context.UnifyConstrained(args[1], copies[0], copies[1])
}

func termVariables(m *machine.Machine, args []value.Word) (bool, error) {
	err := checkResultList(m, args[1])
	return err == nil && m.Unify(args[1], m.List(m.Vars(nil, args[0]), value.Nil)), err
}

// variantKey returns a word that is equal for two terms exactly when they are variants, that is,
// equal up to the names of their variables.
func variantKey(m *machine.Machine, w value.Word) value.Word {
	row, _ := m.Freeze(nil, w)
	return row[0]
}

func variants(m *machine.Machine, args []value.Word) (bool, error) {
	if m.Ground(args[0]) {
		return m.Equal(args[0], args[1]), nil
	}
	return variantKey(m, args[0]) == variantKey(m, args[1]), nil
}

// subsumes is subsumes_term(@General, @Specific). It succeeds if the terms unify in a way that
// leaves the variables of Specific unbound and distinct. It undoes the unification.
func subsumes(m *machine.Machine, args []value.Word) (bool, error) {
	vars := m.Vars(nil, args[1])
	mark := m.Mark()
	holds, err := m.Context.UnifyConstrained(args[0], args[1], value.Nil)
	for _, v := range vars {
		holds = holds && heap.IsVar(m.Deref(v))
	}
	holds = holds && len(m.Vars(nil, vars...)) == len(vars)
	m.Undo(mark)
	m.Release(mark)
	return holds, err
}
