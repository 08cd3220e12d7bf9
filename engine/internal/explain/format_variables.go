package explain

import (
	"strconv"

	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// maxSubterms bounds the subterms that are shown of one term. "..." stands for the rest.
const maxSubterms = 500

// variableNamer converts frozen terms for display, and gives their variables the names that
// the user wrote. The terms that one namer converts must have been frozen together.
type variableNamer struct {
	*Explainer
	// names has the display form of each numbered variable.
	names map[value.Word]*term.Var
	// seen has the variables that have been converted at least once.
	seen map[value.Word]bool
	// generated counts the names of the form _1, _2 that have been given out.
	generated int
	// subtermsLeft is what remains of maxSubterms for the term that is being converted.
	subtermsLeft int
}

func (e *Explainer) newVariableNamer() *variableNamer {
	return &variableNamer{Explainer: e, names: map[value.Word]*term.Var{}, seen: map[value.Word]bool{}}
}

// withSourceNames converts a frozen goal for display, with the variable names of its source, which may be nil.
func (e *Explainer) withSourceNames(goal value.Word, source term.Term) term.Term {
	namer := e.newVariableNamer()
	namer.learnNames(goal, source)
	return namer.convert(goal)
}

// learnNames names each variable of a frozen term after the variable at the same place in source.
// It loops on the last argument, so that a long list does not deepen the recursion.
func (n *variableNamer) learnNames(frozen value.Word, source term.Term) {
	for frozen.Open() {
		if sourceVar, isVar := source.(*term.Var); isVar && frozen.Tag() == value.TagVar {
			n.learnName(frozen, sourceVar)
		}
		compound, isCompound := source.(*term.Compound)
		if !isCompound || frozen.Tag() != value.TagCompound {
			return
		}
		_, args := n.pool.Parts(frozen)
		last := min(len(args), len(compound.Args)) - 1
		for i := range last {
			n.learnNames(args[i], compound.Args[i])
		}
		frozen = args[last]
		source = compound.Args[last]
	}
}

// learnName names a variable, unless it already has a name other than _.
func (n *variableNamer) learnName(variable value.Word, source *term.Var) {
	if known := n.names[variable]; known != nil && known.Name != "_" {
		return
	}
	if source.Name == "_" {
		source = &term.Var{Name: "_"} // convertVariable may rename it, which must not change the program's own term.
	}
	n.names[variable] = source
}

// convert returns the display form of a frozen term, abridged to maxSubterms.
func (n *variableNamer) convert(frozen value.Word) term.Term {
	n.subtermsLeft = maxSubterms
	return n.convertSubterm(frozen)
}

func (n *variableNamer) convertSubterm(frozen value.Word) term.Term {
	n.meter.Tick()
	n.subtermsLeft--
	frozen = n.withoutOmitted(frozen)
	switch {
	case frozen.Tag() == value.TagVar:
		return n.convertVariable(frozen)
	case frozen.Tag() != value.TagCompound:
		return n.pool.AtomicTerm(frozen)
	}
	functor, frozenArgs := n.pool.Parts(frozen)
	if n.subtermsLeft < len(frozenArgs) {
		return term.Atom("...")
	}
	args := make([]term.Term, len(frozenArgs))
	for i, arg := range frozenArgs {
		args[i] = n.convertSubterm(arg)
	}
	return term.New(term.Atom(n.pool.Text(functor.Name())), args...)
}

// convertVariable returns the display form of a variable. It generates a name if the variable
// has none, or if the variable was written as _ but occurs twice, since each _ would read as distinct.
func (n *variableNamer) convertVariable(variable value.Word) *term.Var {
	named := n.names[variable]
	if named == nil || named.Name == "_" && n.seen[variable] {
		if named == nil {
			named = new(term.Var)
		}
		n.generated++
		named.Name = "_" + strconv.Itoa(n.generated)
	}
	n.names[variable] = named
	n.seen[variable] = true
	return named
}
