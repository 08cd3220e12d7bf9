package jsonterm

import (
	"bytes"
	"math/big"
	"strconv"

	"github.com/ddbd/ddbd/internal/apitypes"
	"github.com/ddbd/ddbd/internal/fault"
	"github.com/ddbd/ddbd/internal/term"
)

// maxDigits bounds the time that one value can take: reading a big integer is quadratic.
const maxDigits = 100_000

// Term reads a ground term as a value for the engine.
func (d *Decoder) Term() (any, error) { return d.term(0) }

// Terms reads an array of ground terms.
func (d *Decoder) Terms() ([]any, error) {
	if err := d.count(1); err != nil {
		return nil, err
	}
	return d.terms(0, 0)
}

func (d *Decoder) count(size int) error {
	most := term.MaxRequestSize(len(d.data))
	if d.size += size; d.size > most {
		return d.errorAt(d.pos, fault.TooLarge, "the values exceed the size of %d, where %s; send fewer at a time, or use a batch load",
			most, term.SizeRule)
	}
	return nil
}

// term may recurse because it stops at term.MaxDepth.
func (d *Decoder) term(depth int) (any, error) {
	if err := d.count(1); err != nil {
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
		if d.word(atom) {
			return atom, nil
		}
	}
	return nil, d.expected("a value")
}

// terms reads an array, each of whose elements takes a cell of that size.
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

func (d *Decoder) compound(depth int) (any, error) {
	const shape = `an object as a term must be {"functor": "f", "args": [...]}, with one argument or more`
	var compound apitypes.Compound
	start, named := d.pos, false
	d.size += term.CompoundSize - 1
	err := d.Object(func(key string) (err error) {
		switch key {
		case "functor":
			named = true
			compound.Functor, err = d.Text()
		case "args":
			compound.Args, err = d.terms(depth, 0)
		case "var":
			err = d.errorAt(start, fault.BadData, "facts and bindings must be ground, but this is a variable")
		default:
			err = d.errorAt(start, fault.BadData, "%s, but this has the key %.60q", shape, key)
		}
		return err
	})
	if err == nil && (!named || len(compound.Args) == 0) {
		err = d.errorAt(start, fault.BadData, shape)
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
	return n, d.count(len(text))
}

func isZero(number []byte) bool {
	rest := bytes.TrimLeft(number, "-0.")
	return len(rest) == 0 || rest[0] == 'e' || rest[0] == 'E'
}
