package builtin

import (
	"errors"
	"fmt"
	"iter"
	"regexp"
	"regexp/syntax"
	"strings"
	"sync"
	"unicode/utf8"

	lru "github.com/hashicorp/golang-lru/v2"

	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/meter"
)

// pattern is a compiled regular expression. Queries share it.
type pattern struct {
	*regexp.Regexp
	// resumed matches one character and then the expression, as group 1. Package regexp cannot search
	// from an offset, and this lets ^ and \b see the character before one.
	resumed func() (*regexp.Regexp, error)
	// size is about the number of instructions. A search takes at most so many steps for each character.
	size int
}

// These limits bound the time and the memory of compiling a pattern, which cannot be interrupted.
const (
	maxPatternBytes  = 32 << 10
	maxPatternSize   = 20_000
	maxPatternGroups = 100
	maxSmallPattern  = 256
)

// The caches of compiled patterns, by their source. Large ones have few places, to bound the memory.
var (
	smallPatterns, _ = lru.New[string, *pattern](1024)
	largePatterns, _ = lru.New[string, *pattern](16)
)

func patternTooLarge() error {
	return exception.Representation("pattern_size").Explained(fmt.Sprintf(
		"a pattern may have at most %d characters, with its repeats written out, and %d groups; split it into several",
		maxPatternSize, maxPatternGroups))
}

// compilePattern returns the pattern for a regular expression in Go's syntax.
func compilePattern(usage *meter.Meter, source string) (*pattern, error) {
	if len(source) > maxPatternBytes {
		return nil, patternTooLarge()
	}
	usage.Spend(len(source))
	for _, cache := range []*lru.Cache[string, *pattern]{smallPatterns, largePatterns} {
		if p, ok := cache.Get(source); ok {
			return p, nil
		}
	}
	const bytesPerSourceByte, bytesPerInstruction = 64, 256
	usage.Reserve(int64(len(source)) * bytesPerSourceByte)
	parsed, err := syntax.Parse(source, syntax.Perl)
	if err != nil {
		return nil, patternError(err)
	}
	p := &pattern{size: sizeOfRegexp(parsed)}
	if p.size > maxPatternSize || parsed.MaxCap() > maxPatternGroups {
		return nil, patternTooLarge()
	}
	usage.Reserve(int64(p.size) * bytesPerInstruction)
	p.Regexp, err = regexp.Compile(source)
	if err != nil {
		return nil, patternError(err)
	}
	p.resumed = sync.OnceValues(func() (*regexp.Regexp, error) {
		resumed, err := regexp.Compile("(?s:.)(" + source + ")")
		if err != nil { // the source may end inside \Q, which would quote the bracket
			return regexp.Compile("(?s:.)(" + source + `\E)`)
		}
		return resumed, nil
	})
	if p.size <= maxSmallPattern && len(source) <= 4*maxSmallPattern {
		smallPatterns.Add(source, p)
	} else {
		largePatterns.Add(source, p)
	}
	return p, nil
}

func patternError(err error) error {
	detail := err.Error()
	if parsing, ok := errors.AsType[*syntax.Error](err); ok {
		detail = fmt.Sprintf("%s in `%.200s`", parsing.Code, parsing.Expr)
	}
	return exception.Syntax("illegal_pattern").Explained("the pattern is not a regular expression in Go's syntax: " + detail)
}

// sizeOfRegexp estimates the instructions of an expression. The parser has limited its depth and its repeats.
func sizeOfRegexp(re *syntax.Regexp) int {
	if re.Op == syntax.OpLiteral {
		return len(re.Rune)
	}
	const rangeEndsPerInstruction = 64
	size := 1 + len(re.Rune)/rangeEndsPerInstruction
	for _, sub := range re.Sub {
		size += sizeOfRegexp(sub)
	}
	if re.Op == syntax.OpRepeat {
		size *= max(re.Min, re.Max, 1)
	}
	return size
}

// meteredReader gives a text to package regexp, and charges for each character.
type meteredReader struct {
	*strings.Reader
	usage *meter.Meter
	steps int
}

// ReadRune implements io.RuneReader.
func (r meteredReader) ReadRune() (rune, int, error) {
	r.usage.Spend(r.steps)
	return r.Reader.ReadRune()
}

// charge counts the work of searching a text. If that could take too long to go uninterrupted, it returns
// a reader through which the caller must search instead.
func (p *pattern) charge(usage *meter.Meter, text string) (reader meteredReader, isLong bool) {
	const maxUninterruptedSteps, bytesPerOffset = 1 << 18, 32
	steps := p.size * (1 + p.NumSubexp()/8)
	held := int64(p.size) * int64(p.NumSubexp()+1) * bytesPerOffset
	if len(text) <= maxUninterruptedSteps/steps {
		usage.SpendHolding(steps*(1+len(text)), held)
		return reader, false
	}
	usage.SpendHolding(steps, held)
	return meteredReader{strings.NewReader(text), usage, steps}, true
}

// matches reports whether the pattern matches any part of a text.
func (p *pattern) matches(usage *meter.Meter, text string) bool {
	if reader, isLong := p.charge(usage, text); isLong {
		return p.MatchReader(reader)
	}
	return p.MatchString(text)
}

// find returns the offsets of the first match at or after an offset, and of its groups, or nil.
func (p *pattern) find(usage *meter.Meter, text string, from int) (offsets []int, err error) {
	re, start := p.Regexp, 0
	if from > 0 {
		_, size := utf8.DecodeLastRuneInString(text[:from])
		start = from - size
		re, err = p.resumed()
		if err != nil {
			return nil, patternError(err)
		}
	}
	if reader, isLong := p.charge(usage, text[start:]); isLong {
		offsets = re.FindReaderSubmatchIndex(reader)
	} else {
		offsets = re.FindStringSubmatchIndex(text[start:])
	}
	if from == 0 || offsets == nil {
		return offsets, nil
	}
	for i, offset := range offsets {
		if offset >= 0 {
			offsets[i] += start
		}
	}
	return offsets[2:], nil
}

// findAll yields the matches that Regexp.FindAllStringSubmatchIndex would return. That cannot be
// interrupted, and may take quadratic time.
func (p *pattern) findAll(usage *meter.Meter, text string) iter.Seq2[[]int, error] {
	return func(yield func([]int, error) bool) {
		previousEnd := -1
		for from := 0; from <= len(text); {
			offsets, err := p.find(usage, text, from)
			if err != nil {
				yield(nil, err)
			}
			if offsets == nil {
				return
			}
			// An empty match directly after another match does not count.
			if offsets[1] != previousEnd && !yield(offsets, nil) {
				return
			}
			previousEnd, from = offsets[1], offsets[1]
			if offsets[0] == offsets[1] {
				_, size := utf8.DecodeRuneInString(text[from:])
				from += max(size, 1)
			}
		}
	}
}
