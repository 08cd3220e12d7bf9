package jsonterm

import (
	"bytes"
	"math/big"
	"strconv"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// maxDigits limits the time that one value can take, because parsing a big integer takes
// quadratic time.
const maxDigits = 100_000

// Term reads a ground term from untrusted input, as a Go value of package apitypes. It
// enforces the limits on depth and arity, and on the total size of all terms that the Decoder
// reads.
func (d *Decoder) Term() (any, error) { return d.term(0) }

// Terms reads an array of ground terms.
func (d *Decoder) Terms() ([]any, error) {
	if err := d.addSize(1); err != nil {
		return nil, err
	}
	return d.terms(0, 0)
}

// addSize adds to the total size of the terms read, and fails if the total exceeds the limit.
func (d *Decoder) addSize(size int) error {
	limit := term.MaxRequestSize(len(d.data))
	d.size += size
	if d.size > limit {
		return d.errorAt(d.pos, fault.TooLarge, "the values exceed the size of %d, where %s; send fewer at a time, or use a batch load",
			limit, term.SizeRule)
	}
	return nil
}

// term reads a term that is nested depth levels deep. Its recursion is safe because it stops
// at term.MaxDepth.
func (d *Decoder) term(depth int) (any, error) {
	if err := d.addSize(1); err != nil {
		return nil, err
	}
	switch c := d.peek(); {
	case c == '"':
		return d.Text()
	case c == '-' || '0' <= c && c <= '9':
		return d.numberTerm()
	case (c == '[' || c == '{') && depth == term.MaxDepth:
		return nil, d.errorAt(d.pos, fault.BadData, "the term is nested more than %d deep", term.MaxDepth)
	case c == '[':
		return d.terms(depth+1, term.CompoundSize)
	case c == '{':
		return d.compound(depth + 1)
	}
	for _, atom := range [...]string{"true", "false", "null"} {
		if d.acceptLiteral(atom) {
			return atom, nil
		}
	}
	return nil, d.expected("a value")
}

// terms reads an array of terms. Each element adds cellSize to the total size, besides its own
// size.
func (d *Decoder) terms(depth, cellSize int) ([]any, error) {
	items := []any{}
	err := d.Array(func() error {
		d.size += cellSize
		item, err := d.term(depth)
		items = append(items, item)
		return err
	})
	return items, err
}

// compound reads an object of the form {"functor": "f", "args": [...]}.
func (d *Decoder) compound(depth int) (any, error) {
	const wantedForm = `an object as a term must be {"functor": "f", "args": [...]}, with one argument or more`
	var compound apitypes.Compound
	start := d.pos
	hasFunctor := false
	d.size += term.CompoundSize - 1
	err := d.Object(func(key string) (err error) {
		switch key {
		case "functor":
			hasFunctor = true
			compound.Functor, err = d.Text()
		case "args":
			compound.Args, err = d.terms(depth, 0)
		case "var":
			err = d.errorAt(start, fault.BadData, "facts and bindings must be ground, but this is a variable")
		default:
			err = d.errorAt(start, fault.BadData, "%s, but this has the key %.60q", wantedForm, key)
		}
		return err
	})
	if err == nil && (!hasFunctor || len(compound.Args) == 0) {
		err = d.errorAt(start, fault.BadData, wantedForm)
	}
	if err == nil && len(compound.Args) > term.MaxArity {
		err = d.errorAt(start, fault.BadData, "the compound has %d arguments; the most is %d", len(compound.Args), term.MaxArity)
	}
	return compound, err
}

func (d *Decoder) numberTerm() (any, error) {
	start := d.pos
	text, isFloat := d.number()
	if len(text) == 0 {
		return nil, d.expected("a number")
	}
	if isFloat {
		f, err := strconv.ParseFloat(string(text), 64)
		if err != nil || f == 0 && !isZero(text) {
			return nil, d.errorAt(start, fault.BadData, "%.60s does not fit a 64-bit float", text)
		}
		return f, nil
	}
	if n, err := strconv.ParseInt(string(text), 10, 64); err == nil {
		return n, nil
	}
	if len(bytes.TrimPrefix(text, []byte("-"))) > maxDigits {
		return nil, d.errorAt(start, fault.BadData, "the integer %.20s... has more than %d digits", text, maxDigits)
	}
	n, _ := new(big.Int).SetString(string(text), 10)
	return n, d.addSize(len(text))
}

// isZero reports whether the text of a number means exactly zero, as opposed to a value that
// underflows.
func isZero(number []byte) bool {
	rest := bytes.TrimLeft(number, "-0.")
	return len(rest) == 0 || rest[0] == 'e' || rest[0] == 'E'
}
