package constraint

import (
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/value"
)

// readSum reads the first two arguments of sum/3 into s.form.
func (s *Store) readSum(list, operator value.Word) (name symbol, constant number) {
	name = s.readOperator(operator)
	if s.err != nil {
		return name, constant
	}
	items, _ := s.integerList(list)
	for _, w := range items {
		constant = constant.plus(s.readExpression(w, 1, 0))
	}
	return name, constant
}

// readScalarProduct reads the first three arguments of scalar_product/4 into s.form. Lists of
// different lengths have no product, so the constraint is false.
func (s *Store) readScalarProduct(weightList, list, operator value.Word) (name symbol, constant number) {
	name = s.readOperator(operator)
	weights, _ := s.integerList(weightList)
	items, _ := s.integerList(list)
	s.form.noValue = len(weights) != len(items)
	for i, w := range items[:min(len(weights), len(items))] {
		weight, ok := s.numberOf(weights[i])
		if !ok {
			s.raise(exception.Instantiation().Explained("the weights of scalar_product/4 must be integers"))
			break
		}
		start := len(s.form.open)
		constant = constant.plus(s.scale(start, s.readExpression(w, 1, 0), weight))
	}
	return name, constant
}

// readOperator returns the symbol of a dereferenced atom that must name a # comparison.
func (s *Store) readOperator(operator value.Word) (name symbol) {
	if operator.Tag() == value.TagAtom {
		name = s.symbolOfFunctor(value.NewFunctor(operator, 2))
	}
	if !name.isComparison() {
		s.raise(s.unexpected("scalar_product_relation", operator))
	}
	return name
}
