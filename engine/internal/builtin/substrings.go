package builtin

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/heap"
	"github.com/ddbd/ddbd/internal/value"
)

var substrings = machine.Builtins{
	name("atom_concat", 3): atomConcat,
	name("sub_atom", 5):    subAtom,
}

// characters is the text of an atom or a number, addressed by character.
type characters struct {
	of   value.Word
	text string
	// offsets has the start of each character and then the end. It is nil for ASCII.
	offsets []int
}

// charactersOf remembers the last long text, so that a loop over its positions is linear.
func charactersOf(m *machine.Machine, w value.Word) (characters, error) {
	const long = 128
	if last, ok := m.Memo.(characters); ok && last.of == w {
		return last, nil
	}
	text, err := atomicText(m, w)
	c := characters{of: w, text: text}
	m.Meter.Spend(len(text))
	if length := utf8.RuneCountInString(text); length < len(text) {
		reserve(m, length, wordBytes)
		c.offsets = make([]int, 0, length+1)
		for offset := range text {
			c.offsets = append(c.offsets, offset)
		}
		c.offsets = append(c.offsets, len(text))
	}
	if len(text) > long {
		m.Memo = c
	}
	return c, err
}

func (c characters) length() int { return c.position(len(c.text)) }

func (c characters) offset(position int) int {
	if c.offsets == nil {
		return position
	}
	return c.offsets[position]
}

func (c characters) position(offset int) int {
	if c.offsets == nil {
		return offset
	}
	position, _ := slices.BinarySearch(c.offsets, offset)
	return position
}

// find returns the first position of a part at or after from, or -1.
func (c characters) find(m *machine.Machine, part string, from int) int {
	if from > c.length() {
		return -1
	}
	rest := c.text[c.offset(from):]
	i := strings.Index(rest, part)
	if i < 0 {
		m.Meter.Spend(len(rest))
		return -1
	}
	m.Meter.Spend(i + len(part))
	return c.position(c.offset(from) + i)
}

func atomConcat(m *machine.Machine, args []value.Word) (bool, error) {
	var texts [3]string
	for i, w := range args {
		var err error
		if !heap.IsVar(w) {
			texts[i], err = atomicText(m, w)
		}
		if err != nil {
			return false, err
		}
	}
	left, right, whole := args[0], args[1], args[2]
	switch {
	case !heap.IsVar(left) && !heap.IsVar(right):
		reserve(m, len(texts[0])+len(texts[1]), 1)
		return unifyText(m, whole, texts[0]+texts[1]), nil
	case heap.IsVar(whole):
		return false, exception.Instantiation()
	case !heap.IsVar(left):
		rest, ok := strings.CutPrefix(texts[2], texts[0])
		return ok && unifyText(m, right, rest), nil
	case !heap.IsVar(right):
		rest, ok := strings.CutSuffix(texts[2], texts[1])
		return ok && unifyText(m, left, rest), nil
	}
	c, _ := charactersOf(m, whole)
	return enumerate(m, 0, c.length(), func(i int) (bool, error) {
		return unifyText(m, left, c.text[:c.offset(i)]) && unifyText(m, right, c.text[c.offset(i):]), nil
	})
}

// substring is a call of sub_atom/5.
type substring struct {
	machine *machine.Machine
	whole   characters
	sizes   [3]value.Word // before, length and after
	part    value.Word
}

// unknown is a size that the call does not give.
const unknown = -1

func subAtom(m *machine.Machine, args []value.Word) (bool, error) {
	whole, err := charactersOf(m, args[0])
	if err != nil {
		return false, err
	}
	s := substring{m, whole, [3]value.Word(args[1:4]), args[4]}
	sizes := [3]int{unknown, unknown, unknown}
	for i, w := range s.sizes {
		if heap.IsVar(w) {
			continue
		}
		if sizes[i], err = clampedInteger(m, w); err != nil || sizes[i] < 0 {
			return false, err
		}
	}
	before, length, after := sizes[0], sizes[1], sizes[2]
	if !heap.IsVar(s.part) {
		part, err := atomicText(m, s.part)
		if err != nil {
			return false, err
		}
		if length = utf8.RuneCountInString(part); before == unknown && after == unknown {
			return s.search(part, length)
		}
	}
	return s.each(before, length, after)
}

// each tries every part that has the sizes given.
func (s substring) each(before, length, after int) (bool, error) {
	total := s.whole.length()
	switch {
	case before != unknown && length != unknown:
		return s.at(before, length)
	case before != unknown && after != unknown:
		return s.at(before, total-before-after)
	case length != unknown && after != unknown:
		return s.at(total-length-after, length)
	case before != unknown:
		return enumerate(s.machine, 0, total-before, func(length int) (bool, error) { return s.at(before, length) })
	case length != unknown:
		return enumerate(s.machine, 0, total-length, func(before int) (bool, error) { return s.at(before, length) })
	case after != unknown:
		return enumerate(s.machine, 0, total-after, func(before int) (bool, error) { return s.at(before, total-after-before) })
	}
	before, length = 0, -1
	return enumerate(s.machine, 1, (total+1)*(total+2)/2, func(int) (bool, error) {
		if length++; before+length > total {
			before, length = before+1, 0
		}
		return s.at(before, length)
	})
}

// search looks one occurrence ahead, to leave no choice point on the last.
func (s substring) search(part string, length int) (bool, error) {
	ahead := s.whole.find(s.machine, part, 0)
	var next func() (bool, error)
	next = func() (bool, error) {
		before := ahead
		if ahead = s.whole.find(s.machine, part, before+1); ahead >= 0 {
			s.machine.Retry(next)
		}
		return s.at(before, length)
	}
	if ahead < 0 {
		return false, nil
	}
	return next()
}

func (s substring) at(before, length int) (bool, error) {
	after := s.whole.length() - before - length
	for i, size := range [3]int{before, length, after} {
		if size < 0 || !s.machine.Unify(s.sizes[i], integer(size)) {
			return false, nil
		}
	}
	text := s.whole.text[s.whole.offset(before):s.whole.offset(before+length)]
	return unifyText(s.machine, s.part, text), nil
}
