package machine

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/ddbd/ddbd/engine/internal/compile"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/rule"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

// skeleton abstracts a goal from its data. It keeps the control constructs and the names of
// the goals, and replaces every other term with a parameter: (p(1), \+ q(a)) becomes
// (p(_1), \+ q(_2)).
type skeleton struct {
	machine *Machine
	key     []byte       // equal for two goals exactly when their skeletons are equal
	params  []term.Term  // the parameters, in order of occurrence
	values  []value.Word // the term that each parameter replaced

	tooDeep     bool // the goal nests deeper than term.MaxDepth
	notCallable bool // a number stands where a goal is required
}

// bytes estimates the size of the goal's compiled code from the size of its skeleton.
func (s *skeleton) bytes() int64 { return int64(128 * (len(s.key) + len(s.params))) }

// goalPosition describes where a subterm stands within a goal.
type goalPosition struct {
	depth         int
	inIfCondition bool // the subterm is within the condition of an if_/3
	checkedLate   bool // the subterm is within a construct that checks for a callable term only when it runs
}

// parameter returns a new parameter that stands for w.
func (s *skeleton) parameter(w value.Word) term.Term {
	s.key = append(s.key, 0)
	s.params = append(s.params, &term.Var{Name: "_" + strconv.Itoa(len(s.params)+1)})
	s.values = append(s.values, w)
	return s.params[len(s.params)-1]
}

// goal returns the skeleton of a term in the position of a goal.
func (s *skeleton) goal(w value.Word, at goalPosition) term.Term {
	w = s.machine.Deref(w)
	if heap.IsVar(w) || heap.IsNumber(w) {
		s.notCallable = s.notCallable || heap.IsNumber(w) && !at.checkedLate
		return s.parameter(w)
	}
	f, args, _ := s.machine.callable(w)
	if f.Name() == s.machine.Context.Unit.LiftedName() {
		return s.parameter(w)
	}
	return s.compound(f, args, at)
}

// compound returns the skeleton of the goal f(args...).
func (s *skeleton) compound(f value.Functor, args []value.Word, at goalPosition) term.Term {
	at.depth++
	if at.depth > term.MaxDepth || s.tooDeep {
		s.tooDeep = true
		return term.Nil
	}
	s.machine.Meter.SpendHolding(len(args), s.bytes())
	name := s.machine.Pool.Indicator(f)
	kinds, control := compile.Control(name)
	if at.inIfCondition && name.Name == "call" && name.Arity > 1 {
		// The compiler must see the closure's name to decide whether the condition is reifiable.
		if closure, given, err := s.machine.callable(args[0]); err == nil {
			all := slices.Concat(given, args[1:])
			return s.compound(value.NewFunctor(closure.Name(), len(all)), all, at)
		}
	}
	if at.inIfCondition && name.Name == "call" && name.Arity == 1 {
		kinds = "g" // the compiler must see whether the goal is made of constraints
	}
	if !control {
		s.machine.Context.NoteCall(name)
		// if_/3 may call the predicate with one more argument, for a truth value.
		if p := s.machine.Context.Unit.Find(name); at.inIfCondition && (p == nil || p.Origin != rule.User) {
			s.machine.Context.NoteCall(term.Indicator{Name: name.Name, Arity: name.Arity + 1})
		}
	}
	s.key = binary.AppendUvarint(s.key, uint64(f))
	parts := make([]term.Term, len(args))
	for i, arg := range args {
		if !control || kinds[i] != 'g' {
			parts[i] = s.parameter(arg)
			continue
		}
		inner := goalPosition{depth: at.depth, inIfCondition: at.inIfCondition, checkedLate: at.checkedLate || !compile.Connective(name)}
		if name.Name == "if_" {
			inner.inIfCondition = i == 0
		}
		parts[i] = s.goal(arg, inner)
	}
	return term.New(name.Name, parts...)
}
