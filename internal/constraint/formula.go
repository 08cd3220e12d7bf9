package constraint

import (
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// A formula is a constraint over integers, a truth value (0, 1 or a variable), or a
// connective such as #\/ over formulas. Its propagator waits until the domains decide enough
// of the parts, and then replaces itself with the parts that must hold or fail.

// literal is a formula that is required to hold, or to fail.
type literal struct {
	formula value.Word
	holds   bool
}

// negatedUnless returns what is known about the complement of a constraint, unless keep is set.
func (o outcome) negatedUnless(keep bool) outcome {
	if keep {
		return o
	}
	return entailed - o
}

// postFormula checks every part of a formula, and requires the whole to hold.
func (s *Store) postFormula(formula value.Word) bool {
	if !s.restrictTruthValues(formula) {
		return false
	}
	s.truthOf(formula, 0)
	if s.err != nil {
		return false
	}
	for _, v := range s.h.Vars(nil, formula) {
		s.ensureAttribute(v, classInteger)
	}
	return s.impose(literal{formula, true})
}

// restrictTruthValues gives the domain 0..1 to the variables that stand for truth values.
func (s *Store) restrictTruthValues(formula value.Word) bool {
	for todo := []value.Word{formula}; len(todo) > 0; {
		s.h.Meter.Tick()
		w := s.h.Deref(todo[len(todo)-1])
		todo = todo[:len(todo)-1]
		if heap.IsVar(w) && !s.narrow(w, interval{0, 1}) {
			return false
		}
		if name, args := s.symbolOf(w); name == symNot || name.isConnective() {
			todo = append(todo, args...)
		}
	}
	return true
}

// truthOf returns what the domains imply about a formula, and changes none of them. It is
// never pending for a ground formula. If the formula is malformed, it raises an error.
func (s *Store) truthOf(formula value.Word, depth int) outcome {
	if depth > maxNesting {
		fault.Abort(fault.New(fault.Resource, "the connectives of a constraint may nest at most %d deep", maxNesting))
	}
	s.h.Meter.Tick()
	formula = s.h.Deref(formula)
	switch name, args := s.symbolOf(formula); {
	case s.err != nil:
		return failed
	case heap.IsVar(formula):
		return pending
	case formula == value.Int(0), formula == value.Int(1):
		return entailedIf(formula == value.Int(1))
	case name == symNot:
		return s.truthOf(args[0], depth+1).negatedUnless(false)
	case name.isConnective():
		return connect(name, s.truthOf(args[0], depth+1), s.truthOf(args[1], depth+1))
	case name.isLinear():
		if !s.read(formula, false) {
			return failed
		}
		return s.boundsOutcome()
	}
	result, _ := s.examine(formula)
	return result
}

// connect applies a binary connective in three-valued logic.
func connect(connective symbol, left, right outcome) outcome {
	switch {
	case connective == symAnd:
		return min(left, right)
	case connective == symOr, connective == symImplies, connective == symImpliedBy:
		return max(left.negatedUnless(connective != symImplies), right.negatedUnless(connective != symImpliedBy))
	case left == pending, right == pending:
		return pending
	}
	return entailedIf((left == right) == (connective == symEquivalent))
}

// impose enforces a literal, and makes a propagator for it if that cannot be done at once.
func (s *Store) impose(l literal) bool {
	l = s.withoutNegations(l)
	if result := s.enforce(l); result != pending {
		return result == entailed
	}
	p := s.newPropagator(kindFormula, s.goalOfLiteral(l), 0)
	variables := s.h.Vars(nil, l.formula)
	s.watch(p, classInteger, variables)
	s.raiseInterest(p, onHoles, variables)
	return true
}

func (s *Store) goalOfLiteral(l literal) value.Word {
	if l.holds {
		return l.formula
	}
	return s.h.Make(`#\`, l.formula)
}

// withoutNegations returns the same literal with a dereferenced formula that is not #\ F.
func (s *Store) withoutNegations(l literal) literal {
	for {
		l.formula = s.h.Deref(l.formula)
		name, args := s.symbolOf(l.formula)
		if name != symNot {
			return l
		}
		l = literal{args[0], !l.holds}
	}
}

func (s *Store) reviseFormula(p int) outcome {
	result := s.enforce(s.withoutNegations(literal{s.goalOf(p), true}))
	if s.err != nil {
		return failed
	}
	return result
}

// enforce narrows domains for a literal without negations. It returns entailed if the
// literal needs no propagator of its own, because it holds or its parts have been imposed.
func (s *Store) enforce(l literal) outcome {
	switch name, args := s.symbolOf(l.formula); {
	case !heap.IsCompound(l.formula) && l.holds:
		return entailedIf(s.narrow(l.formula, point(1)))
	case !heap.IsCompound(l.formula):
		return entailedIf(s.narrow(l.formula, point(0)))
	case name.isLinear():
		return entailedIf(s.postComparison(s.goalOfLiteral(l)))
	case name == symEquivalent, name == symXor:
		return s.enforceEquivalence(args[0], args[1], l.holds == (name == symEquivalent))
	case name.isConnective():
		left, right, either := s.operands(l)
		if either {
			return s.enforceDisjunction(left, right)
		}
		return entailedIf(s.impose(left) && s.impose(right))
	case l.holds:
		return s.enforceGlobal(l.formula)
	}
	return s.enforceComplement(l.formula)
}

// operands splits a literal of #/\, #\/, #==> or #<== in two. The literal is the disjunction
// of the two if either is set, and otherwise their conjunction.
func (s *Store) operands(l literal) (left, right literal, either bool) {
	name, args := s.symbolOf(l.formula)
	left = literal{args[0], l.holds != (name == symImplies)}
	right = literal{args[1], l.holds != (name == symImpliedBy)}
	return left, right, l.holds != (name == symAnd)
}

// enforceDisjunction imposes the last of a chain of alternatives that can still hold.
func (s *Store) enforceDisjunction(todo ...literal) outcome {
	var open literal
	count := 0
	for len(todo) > 0 {
		l := s.withoutNegations(todo[len(todo)-1])
		todo = todo[:len(todo)-1]
		if name, _ := s.symbolOf(l.formula); symAnd <= name && name <= symImpliedBy {
			if left, right, either := s.operands(l); either {
				todo = append(todo, left, right)
				continue
			}
		}
		switch s.truthOf(l.formula, 0).negatedUnless(l.holds) {
		case entailed:
			return entailed
		case pending:
			open = l
			count++
		}
	}
	if count == 1 {
		return entailedIf(s.impose(open))
	}
	return pendingIf(count > 1)
}

// enforceEquivalence requires two formulas to have the same truth value or, unless same is
// set, different ones.
func (s *Store) enforceEquivalence(left, right value.Word, same bool) outcome {
	left, right = s.h.Deref(left), s.h.Deref(right)
	if same && heap.IsVar(left) && heap.IsVar(right) {
		return entailedIf(s.h.Unify(left, right))
	}
	for _, sides := range [...]pair{{right, left}, {left, right}} {
		if known := s.truthOf(sides.left, 0); known != pending {
			return entailedIf(s.err == nil && s.impose(literal{sides.right, (known == entailed) == same}))
		}
	}
	return pending
}
