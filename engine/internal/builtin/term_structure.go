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
		return false, mistyped(m, "atomic", head)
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

func functorOf(m *machine.Machine, head value.Word, arity int) (value.Functor, error) {
	switch {
	case !isAtom(head):
		return 0, mistyped(m, "atom", head)
	case arity > term.MaxArity:
		return 0, exception.Representation("max_arity")
	}
	return value.NewFunctor(head, arity), nil
}

func argument(m *machine.Machine, args []value.Word) (bool, error) {
	position, compound, wanted := args[0], args[1], args[2]
	if !heap.IsCompound(compound) {
		return false, mistyped(m, "compound", compound)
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
		return false, mistyped(m, "atomic", items[0])
	case len(items) == 1:
		return m.Unify(whole, items[0]), nil
	}
	f, err := functorOf(m, items[0], len(items)-1)
	return err == nil && m.Unify(whole, m.Struct(f, items[1:]...)), err
}

// constraintsOn returns the list of the constraints that a copy of a term must have.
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
	_, copies := m.Parts(m.Copy(m.Struct(value.ConsFunctor, original, constraintsOn(m, original))))
	return m.Context.UnifyConstrained(args[1], copies[0], copies[1])
}

func termVariables(m *machine.Machine, args []value.Word) (bool, error) {
	err := checkResultList(m, args[1])
	return err == nil && m.Unify(args[1], m.List(m.Vars(nil, args[0]), value.Nil)), err
}

// frozen returns a word that two terms share exactly when they are variants.
func frozen(m *machine.Machine, w value.Word) value.Word {
	row, _ := m.Freeze(nil, w)
	return row[0]
}

func variants(m *machine.Machine, args []value.Word) (bool, error) {
	if m.Ground(args[0]) {
		return m.Equal(args[0], args[1]), nil
	}
	return frozen(m, args[0]) == frozen(m, args[1]), nil
}

// subsumes is subsumes_term(@General, @Specific): they unify, and the variables
// of Specific are then still distinct variables.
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
