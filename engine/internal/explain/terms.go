package explain

import (
	"cmp"
	"slices"

	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// freeze returns a term together with the constraints that it is under.
func (e *Explainer) freeze(w value.Word) frozen {
	constraints := value.Nil
	if e.context.Store.Active(0) {
		constraints = e.List(e.context.Store.Residual(w), value.Nil)
	}
	var room [2]value.Word
	row, _ := e.Freeze(room[:0], w, constraints)
	return frozen{row[0], row[1]}
}

// snapshot returns a term as it is now, without its constraints.
func (e *Explainer) snapshot(w value.Word) value.Word {
	var room [1]value.Word
	row, _ := e.Freeze(room[:0], w)
	return row[0]
}

// thawed calls use on a fresh copy of a frozen term, and then undoes all.
func (e *Explainer) thawed(f frozen, use func(value.Word)) {
	e.tentatively(func() {
		var vars []value.Word
		w := e.Thaw(f.term, &vars)
		if ok, _ := e.context.Post(e.Thaw(f.constraints, &vars)); ok {
			use(w)
		}
	})
}

// tentatively undoes the bindings that run makes.
func (e *Explainer) tentatively(run func()) {
	mark := e.Mark()
	run()
	e.Undo(mark)
	e.Release(mark)
}

func (e *Explainer) pair(first, second value.Word) value.Word {
	return e.Struct(value.ConsFunctor, first, second)
}

// callable returns the name and the arguments of a goal. The name is empty if it is none.
func (e *Explainer) callable(w value.Word) (term.Indicator, []value.Word) {
	switch w = e.Deref(w); {
	case heap.IsCompound(w):
		f, args := e.Parts(w)
		return e.Pool.Indicator(f), args
	case w.Tag() == value.TagAtom:
		return term.Indicator{Name: term.Atom(e.Pool.Text(w))}, nil
	}
	return term.Indicator{Arity: -1}, nil
}

func (e *Explainer) isConjunction(goal value.Word) bool {
	name, _ := e.callable(goal)
	return name == term.Indicator{Name: ",", Arity: 2}
}

// extend returns a closure with further arguments.
func (e *Explainer) extend(closure value.Word, extra ...value.Word) (goal value.Word, ok bool) {
	name, args := e.callable(closure)
	if name.Arity < 0 {
		return closure, false
	}
	return e.Make(string(name.Name), slices.Concat(args, extra)...), true
}

// extendSource returns how the extension of a closure would be written, or nil if the closure's arguments were not.
func (e *Explainer) extendSource(closure value.Word, source term.Term, extra []term.Term) term.Term {
	name, _ := e.callable(closure)
	if _, written, _ := term.Callable(source); len(written) == name.Arity {
		return term.New(name.Name, slices.Concat(written, extra)...)
	}
	return nil
}

// userPredicate returns the predicate of a program or relation that a goal calls, or nil.
func (e *Explainer) userPredicate(goal value.Word) *rule.Predicate {
	name, _ := e.callable(goal)
	if p := e.context.Unit.Find(name); p != nil && p.Origin == rule.User {
		return p
	}
	return nil
}

// compare is the standard order of frozen terms.
func (e *Explainer) compare(a, b value.Word) int {
	for todo := []value.Word{a, b}; len(todo) > 0; {
		a, b, todo = todo[len(todo)-2], todo[len(todo)-1], todo[:len(todo)-2]
		e.Meter.Tick()
		switch {
		case a == b:
		case !a.Open() && !b.Open():
			return e.Compare(a, b)
		case a.Tag() != value.TagCompound || b.Tag() != value.TagCompound:
			return cmp.Compare(rank(a), rank(b))
		default:
			f, as := e.Pool.Parts(a)
			g, bs := e.Pool.Parts(b)
			if f != g {
				return e.Pool.Indicator(f).Compare(e.Pool.Indicator(g))
			}
			for i := len(as) - 1; i >= 0; i-- {
				todo = append(todo, as[i], bs[i])
			}
		}
	}
	return 0
}

// rank orders variables by number, then what is atomic, then compounds.
func rank(w value.Word) int {
	switch w.Tag() {
	case value.TagVar:
		return w.Payload()
	case value.TagCompound:
		return value.MaxID + 2
	}
	return value.MaxID + 1
}

// part returns an argument of a goal as written, or nil if the goal was made at run time.
func part(source term.Term, i int) term.Term {
	if c, ok := source.(*term.Compound); ok && i < len(c.Args) {
		return c.Args[i]
	}
	return nil
}
