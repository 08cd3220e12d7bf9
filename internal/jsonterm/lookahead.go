package jsonterm

import "errors"

// errStop ends a look at an object or an array early.
var errStop = errors.New("stop")

// AtDataObject reports whether the next value is an object that is not meant as a term, that is,
// as a compound or a variable. It consumes only white space.
func (d *Decoder) AtDataObject() bool {
	if d.peek() != '{' {
		return false
	}
	ahead := *d
	isTerm := false
	_ = ahead.Members(func(key string) error { // Reading the object itself reports any error.
		if key != "functor" && key != "var" && key != "args" {
			isTerm = false
			return errStop
		}
		isTerm = isTerm || key != "args"
		_, err := ahead.Skip()
		return err
	})
	return !isTerm
}

// AtArrayOfDataObjects reports whether the next value is an array with an element for which
// AtDataObject is true. It consumes nothing.
func (d *Decoder) AtArrayOfDataObjects() bool {
	ahead := *d
	err := ahead.Array(func() error {
		if ahead.AtDataObject() {
			return errStop
		}
		_, err := ahead.Skip()
		return err
	})
	return errors.Is(err, errStop)
}

// Rest returns the text that has not been read. It shares memory with the input.
func (d *Decoder) Rest() []byte { return d.data[d.pos:] }
