package explain

import (
	"slices"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
	"github.com/ddbd/ddbd/wfs"
)

// An answerer is called while the bindings of an answer hold, and may ask
// further questions. An undefined answer comes with the frozen list of its delays.
type answerer func(truth wfs.Truth, delays value.Word) (more bool)

// ask has the engine find the distinct answers of a goal, the true ones first.
func (e *Explainer) ask(goal value.Word, yield answerer) error {
	_, err := e.solutions(e.callOne, []value.Word{e.lenient(goal, 0)}, e.Vars(nil, goal), yield)
	return err
}

// solutions is ask for the values of terms in a call of p. It reports whether more may be left.
func (e *Explainer) solutions(p *rule.Predicate, args, terms []value.Word, yield answerer) (left bool, err error) {
	found, more := e.machine.NewSolutions(len(terms)), true
	e.enumerating = append(e.enumerating, found)
	defer func() { e.enumerating = e.enumerating[:len(e.enumerating)-1] }()
	left, err = e.machine.Solve(p, args, func() (bool, error) {
		fresh, err := found.Add(terms)
		if fresh != nil {
			more = yield(wfs.True, value.Nil) && len(terms) > 0
		}
		return more, err
	})
	if err != nil {
		return false, err
	}
	for found.End(); more && err == nil && found.HasUndefined(); {
		row, delays := found.NextUndefined()
		e.tentatively(func() {
			var ok bool
			if ok, err = e.context.BindFrozen(terms, row); ok {
				more = yield(wfs.Undefined, delays)
			}
		})
	}
	return len(terms) > 0 && (left || found.HasUndefined()), err
}

// count returns how many answers a goal has, up to most.
func (e *Explainer) count(goal value.Word, most int) (n int) {
	_ = e.ask(goal, func(wfs.Truth, value.Word) bool { // whoever asks again meets the error
		if n++; n%4 == 0 {
			e.spend()
		}
		return n < most
	})
	return n
}

// lenient turns tnot into \+ throughout a goal. Cut out of its clause, a goal no
// longer shows which of its variables are local, and the engine has checked that already.
func (e *Explainer) lenient(goal value.Word, depth int) value.Word {
	e.Meter.Tick()
	name, args := e.callable(goal)
	inner := e.goalArguments(name)
	if len(inner) == 0 || depth > deepestGoal {
		return goal
	}
	args = slices.Clone(args)
	for _, i := range inner {
		args[i] = e.lenient(args[i], depth+1)
	}
	if name.Name == "tnot" {
		name.Name = `\+`
	}
	return e.Make(string(name.Name), args...)
}

// deepestGoal bounds the recursion into a goal, which may have been made at run time.
const deepestGoal = term.MaxDepth

// goalArguments returns the places of the goals in a control construct or a meta-predicate.
func (e *Explainer) goalArguments(name term.Indicator) (places []int) {
	if name == (term.Indicator{Name: "call", Arity: 1}) {
		return []int{0}
	}
	if kinds, ok := compile.Control(name); ok {
		for i, kind := range kinds {
			if kind == 'g' {
				places = append(places, i)
			}
		}
	} else if p := e.context.Unit.Find(name); p != nil && p.Origin == rule.Library {
		for i, extra := range p.Meta {
			if extra == 0 || extra == rule.Quantified {
				places = append(places, i)
			}
		}
	}
	return places
}
