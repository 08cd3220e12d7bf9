package constraint

import (
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

// orderNames are the values of the first argument of zcompare/3. With # in front, each
// names the comparison that it stands for.
var orderNames = [...]string{"<", "=", ">"}

// postOrder posts zcompare(Order, A, B).
func (s *Store) postOrder(goal value.Word) bool {
	_, args := s.h.Parts(goal)
	order, left, right := s.h.Deref(args[0]), s.h.Deref(args[1]), s.h.Deref(args[2])
	if !s.checkIntegers(left, right) {
		return false
	}
	p := s.newPropagator(kindOrder, goal, 0)
	sides := []value.Word{left, right}
	s.watch(p, classAwaited, []value.Word{order})
	s.watch(p, classInteger, sides)
	s.raiseInterest(p, onBounds, sides)
	return true
}

// reviseOrder posts the comparison once the order is known, or binds the order once the
// bounds decide it.
func (s *Store) reviseOrder(p int) outcome {
	_, args := s.h.Parts(s.goalOf(p))
	order, left, right := s.h.Deref(args[0]), args[1], args[2]
	if !heap.IsVar(order) {
		for _, name := range orderNames {
			if s.isAtom(order, name) {
				return entailedIf(s.postComparison(s.h.Make("#"+name, left, right)))
			}
		}
		return entailedIf(s.raise(s.unexpected("order", order)))
	}
	for _, name := range orderNames {
		if s.truthOf(s.h.Make("#"+name, left, right), 0) == entailed {
			return entailedIf(s.h.Unify(order, s.h.Pool.Atom(name)))
		}
	}
	return pendingIf(s.err == nil)
}

// ordersFor returns the three orders if the unbound variable v is the first argument of a
// pending zcompare/3, and otherwise nil.
func (s *Store) ordersFor(v value.Word) (orders []value.Word) {
	for p := range s.watchers(s.h.Attribute(v) + attrWatchers) {
		if s.get(p+propKind) != kindOrder {
			continue
		}
		if _, args := s.h.Parts(s.goalOf(p)); s.h.Deref(args[0]) == v {
			for _, name := range orderNames {
				orders = append(orders, s.h.Pool.Atom(name))
			}
			break
		}
	}
	return orders
}
