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

// characters is the text of an atom or a number, indexed by character. A position counts
// characters, and an offset counts bytes.
type characters struct {
	of   value.Word // the atom or number
	text string
	// offsets holds the offset of each character, followed by the length of text. It is nil for
	// ASCII text, in which positions equal offsets.
	offsets []int
}

// charactersOf indexes the text of an atom or a number. It caches the latest long text in m.Memo,
// the machine's one-value cache for built-ins, so that a loop over that text's positions takes
// linear time.
func charactersOf(m *machine.Machine, w value.Word) (characters, error) {
	const maxUncachedBytes = 128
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
	if len(text) > maxUncachedBytes {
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

// find returns the position of the first occurrence of part at or after position from, or -1.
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

// substring holds the arguments of a call sub_atom(Whole, Before, Length, After, Part).
type substring struct {
	machine *machine.Machine
	whole   characters
	sizes   [3]value.Word // Before, Length and After
	part    value.Word
}

// unknown stands for a size whose argument is unbound.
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
		sizes[i], err = clampedInteger(m, w)
		if err != nil || sizes[i] < 0 {
			return false, err
		}
	}
	before, length, after := sizes[0], sizes[1], sizes[2]
	if !heap.IsVar(s.part) {
		part, err := atomicText(m, s.part)
		if err != nil {
			return false, err
		}
		length = utf8.RuneCountInString(part)
		if before == unknown && after == unknown {
			return s.search(part, length)
		}
	}
	return s.each(before, length, after)
}

// each enumerates the substrings that agree with the known sizes.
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
	before = 0
	length = -1
	return enumerate(s.machine, 1, (total+1)*(total+2)/2, func(int) (bool, error) {
		length++
		if before+length > total {
			before = before + 1
			length = 0
		}
		return s.at(before, length)
	})
}

// search enumerates the occurrences of part, which has length characters. It looks one occurrence
// ahead, so that it leaves no choice point on the last.
func (s substring) search(part string, length int) (bool, error) {
	ahead := s.whole.find(s.machine, part, 0)
	var next func() (bool, error)
	next = func() (bool, error) {
		before := ahead
		ahead = s.whole.find(s.machine, part, before+1)
		if ahead >= 0 {
			s.machine.Retry(next)
		}
		return s.at(before, length)
	}
	if ahead < 0 {
		return false, nil
	}
	return next()
}

// at unifies the call's arguments with the substring of length characters at position before.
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
