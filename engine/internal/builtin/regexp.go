package builtin

import (
	"cmp"
	"regexp"
	"strconv"
	"strings"

	"github.com/ddbd/ddbd/engine/internal/machine"
	"github.com/ddbd/ddbd/internal/exception"
	"github.com/ddbd/ddbd/internal/grow"
	"github.com/ddbd/ddbd/internal/term"
	"github.com/ddbd/ddbd/internal/value"
)

var patterns = machine.Builtins{
	name("re_match", 2):       reMatch,
	name("re_replace", 4):     reReplace,
	name("re_split", 3):       reSplit,
	name("wildcard_match", 2): wildcardMatch,
}

// patternOf reads an argument Pattern or Pattern/Flags. global says that the flags include g.
func patternOf(m *machine.Machine, w value.Word) (p *pattern, global bool, err error) {
	texts := []value.Word{w}
	if parts, ok := argsOf(m, w, "/", 2); ok {
		texts = []value.Word{m.Deref(parts[0]), m.Deref(parts[1])}
	}
	given, err := anyTexts(m, texts)
	if err != nil {
		return nil, false, err
	}
	source := given[0]
	if len(given) > 1 {
		flags := strings.ReplaceAll(given[1], "g", "")
		global = flags != given[1]
		if strings.Trim(flags, "ims") != "" {
			return nil, false, exception.Domain("pattern_flags", m.Term(texts[1])).Explained(
				"the flags of a pattern are i (ignore case), m (^ and $ match at each line), s (. matches a newline) and g (replace every match)")
		}
		if flags != "" {
			source = "(?" + flags + ")" + source
		}
	}
	p, err = compilePattern(m.Meter, source)
	return p, global, err
}

// reMatch is re_match(+Pattern, +Text).
func reMatch(m *machine.Machine, args []value.Word) (bool, error) {
	p, _, err := patternOf(m, args[0])
	if err != nil {
		return false, err
	}
	text, err := anyText(m, args[1])
	return err == nil && p.matches(m.Meter, text), err
}

// reSplit is re_split(+Pattern, +Text, -Parts). Parts alternates between the text around the matches and
// the matches.
func reSplit(m *machine.Machine, args []value.Word) (bool, error) {
	p, _, err := patternOf(m, args[0])
	if err != nil {
		return false, err
	}
	text, err := anyText(m, args[1])
	if err != nil {
		return false, err
	}
	var parts textList
	done := 0
	for match, err := range p.findAll(m.Meter, text) {
		if err != nil {
			return false, err
		}
		parts.add(m, text[done:match[0]])
		parts.add(m, text[match[0]:match[1]])
		done = match[1]
	}
	parts.add(m, text[done:])
	return m.Unify(args[2], m.List(parts, value.Nil)), nil
}

// reReplace is re_replace(+Pattern, +With, +Text, -Result).
func reReplace(m *machine.Machine, args []value.Word) (bool, error) {
	p, global, err := patternOf(m, args[0])
	if err != nil {
		return false, err
	}
	texts, err := anyTexts(m, args[1:3])
	if err != nil {
		return false, err
	}
	pieces, err := readReplacement(m, p, texts[0])
	if err != nil {
		return false, err
	}
	var out []byte
	write := func(part string) {
		out = append(grow.Scratch(m.Meter, out, len(part)), part...)
		m.Meter.SpendHolding(1+len(part), int64(cap(out)))
	}
	text, done := texts[1], 0
	for match, err := range p.findAll(m.Meter, text) {
		if err != nil {
			return false, err
		}
		write(text[done:match[0]])
		for _, piece := range pieces {
			write(piece.literal)
			if piece.group != noGroup && match[2*piece.group] >= 0 {
				write(text[match[2*piece.group]:match[2*piece.group+1]])
			}
		}
		done = match[1]
		if !global {
			break
		}
	}
	write(text[done:])
	return unifyText(m, args[3], string(out)), nil
}

// replacementPiece is literal text, followed by the text that a group matched.
type replacementPiece struct {
	literal string
	group   int
}

const noGroup = -1

// groupReference matches $1, $name, ${name} or \1, or else $$ or \\, which stand for one such character.
var groupReference = regexp.MustCompile(`\$(\d+|[A-Za-z_]\w*)|\$\{(\w+)\}|\\(\d+)|\$\$|\\\\`)

// readReplacement splits the With of re_replace/4 at its references to groups.
func readReplacement(m *machine.Machine, p *pattern, with string) (pieces []replacementPiece, err error) {
	const pieceBytes = 24
	for strings.ContainsAny(with, `$\`) {
		at := groupReference.FindStringIndex(with)
		if at == nil {
			break
		}
		m.Meter.SpendHolding(at[1], int64(cap(pieces))*pieceBytes)
		written := with[at[0]:at[1]]
		piece := replacementPiece{with[:at[0]+1], noGroup}
		parts := groupReference.FindStringSubmatch(written)
		if group := cmp.Or(parts[1:]...); group != "" {
			piece.literal = with[:at[0]]
			piece.group, err = strconv.Atoi(group)
			if err != nil {
				piece.group = p.SubexpIndex(group)
			}
			if piece.group < 0 || piece.group > p.NumSubexp() {
				return nil, exception.Domain("pattern_group", term.Atom(written)).Explained(
					"the pattern has no group for " + written + "; write $$ for a dollar sign")
			}
		}
		pieces = append(pieces, piece)
		with = with[at[1]:]
	}
	return append(pieces, replacementPiece{with, noGroup}), nil
}

// wildcardMatch is wildcard_match(+Pattern, +Text).
func wildcardMatch(m *machine.Machine, args []value.Word) (bool, error) {
	texts, err := anyTexts(m, args)
	if err != nil {
		return false, err
	}
	source, err := wildcardToRegexp(texts[0])
	if err != nil {
		return false, err
	}
	p, err := compilePattern(m.Meter, source)
	return err == nil && p.matches(m.Meter, texts[1]), err
}
