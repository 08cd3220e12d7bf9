package jsonterm

import (
	"math/big"
	"strconv"

	"github.com/ddbd/ddbd/internal/apitypes"
)

// AnswerTerm reads one value of a query's answer, in the JSON form that Write produces.
// Unlike Decoder.Term, which reads untrusted input, it accepts variables and has no limit
// on depth or size, because a query can build answers that exceed the limits on input. It
// does not recurse.
func (d *Decoder) AnswerTerm() (any, error) {
	var stack []openTerm
	for {
		var value any // stays nil if a list or an object opens here
		var err error
		switch d.peek() {
		case '[':
			d.pos++
			stack = append(stack, openTerm{closer: ']', items: []any{}})
		case '{':
			d.pos++
			stack = append(stack, openTerm{closer: '}'})
		case '"':
			value, err = d.Text()
		default:
			value, err = d.answerNumber()
		}
		if err != nil {
			return nil, err
		}

		// Give the value to its parent, and close each term that ends after it.
		for len(stack) > 0 {
			top := &stack[len(stack)-1]
			if value != nil {
				top.add(value)
			}
			if !d.accept(top.closer) {
				break
			}
			value = top.value()
			stack = stack[:len(stack)-1]
		}
		if len(stack) == 0 {
			return value, nil
		}

		top := &stack[len(stack)-1]
		if value != nil && !d.accept(',') {
			return nil, d.expectedCommaOr(top.closer)
		}
		if top.closer == '}' {
			top.key, err = d.key()
			if err != nil {
				return nil, err
			}
		}
	}
}

func (d *Decoder) answerNumber() (any, error) {
	text, isFloat := d.number()
	if len(text) == 0 {
		return nil, d.expected("a term")
	}
	if isFloat {
		return strconv.ParseFloat(string(text), 64)
	}
	if n, err := strconv.ParseInt(string(text), 10, 64); err == nil {
		return n, nil
	}
	n, _ := new(big.Int).SetString(string(text), 10)
	return n, nil
}

// openTerm is a list or an object whose closing bracket has not been read yet. An object
// stands for a compound or a variable.
type openTerm struct {
	closer byte   // ']' for a list, '}' for an object
	key    string // the key of the member that is being read
	name   string // the functor, or the name of the variable
	items  []any  // the elements of the list, or the arguments of the compound
}

// add stores the next element of a list, or the value of an object's current member.
func (t *openTerm) add(value any) {
	switch {
	case t.closer == ']':
		t.items = append(t.items, value)
	case t.key == "args":
		t.items, _ = value.([]any)
	case t.key == "functor" || t.key == "var":
		t.name, _ = value.(string)
	}
}

func (t *openTerm) value() any {
	switch {
	case t.closer == ']':
		return t.items
	case len(t.items) == 0:
		return apitypes.Var{Name: t.name}
	}
	return apitypes.Compound{Functor: t.name, Args: t.items}
}
