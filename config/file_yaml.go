package config

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

var (
	yamlErrorLine     = regexp.MustCompile(`^yaml: line (\d+): (.*)`)
	yamlUnknownAnchor = regexp.MustCompile(`unknown anchor '(.*)' referenced`)
	// valueLikeComment matches a comment with no space after its #, which may be meant as a value.
	valueLikeComment = regexp.MustCompile(`^#\S`)
)

func scanYAML(content []byte) ([]entry, error) {
	decoder := yaml.NewDecoder(bytes.NewReader(content))
	var entries []entry
	for first := true; ; first = false {
		var document yaml.Node
		err := decoder.Decode(&document)
		if errors.Is(err, io.EOF) {
			return entries, nil
		}
		if err != nil {
			return nil, redactParserError(withYAMLLine(content, err))
		}
		root := document.Content[0]
		switch {
		case root.ShortTag() == "!!null":
			continue
		case !first:
			return nil, lineError{document.Line, errors.New("a second document begins here, and would be ignored; remove the ---")}
		case root.Kind != yaml.MappingNode:
			return nil, lineError{root.Line, errors.New("want keys and values, such as listen: 127.0.0.1:7654")}
		}
		entries, err = scanYAMLMapping(root, nil, nil)
		if err != nil {
			return nil, err
		}
	}
}

// withYAMLLine finds the line of a syntax error, which the parser gives only in its message.
func withYAMLLine(content []byte, err error) error {
	if match := yamlErrorLine.FindStringSubmatch(err.Error()); match != nil {
		line, _ := strconv.Atoi(match[1]) // the pattern admits only digits
		return lineError{line, errors.New(match[2])}
	}
	if match := yamlUnknownAnchor.FindStringSubmatch(err.Error()); match != nil {
		return lineError{lineAt(content, bytes.Index(content, []byte("*"+match[1]))), err}
	}
	// The parser gives no line number for an error on the first line, or for an invalid byte. Parse
	// longer and longer prefixes of the file until the same error occurs.
	end := 0
	for line := range bytes.Lines(content) {
		end += len(line)
		again := yaml.Unmarshal(content[:end], new(yaml.Node))
		if again != nil && again.Error() == err.Error() {
			return lineError{lineAt(content, end-1), err}
		}
	}
	return err
}

// scanYAMLMapping returns an entry for each key of a mapping, including the keys that a merge key
// (<<) brings in. enclosing holds the mappings being scanned, to detect an alias that refers to one
// of them.
func scanYAMLMapping(mapping *yaml.Node, parent []string, enclosing []*yaml.Node) ([]entry, error) {
	enclosing = append(slices.Clone(enclosing), mapping)
	var own, merged []entry
	for pair := range slices.Chunk(mapping.Content, 2) {
		key := pair[0]
		values := []*yaml.Node{pair[1]}
		isMerge := key.ShortTag() == "!!merge"
		if isMerge && pair[1].Kind == yaml.SequenceNode {
			values = pair[1].Content
		}
		for _, value := range values {
			value = resolveAlias(value)
			if slices.Contains(enclosing, value) {
				return nil, lineError{key.Line, errors.New("an anchor contains itself")}
			}
			if isMerge && value.Kind == yaml.MappingNode {
				entries, err := scanYAMLMapping(value, parent, enclosing)
				if err != nil {
					return nil, err
				}
				merged = append(merged, withoutOverridden(entries, merged)...)
				continue
			}
			entries, err := scanYAMLPair(key, value, parent, enclosing)
			if err != nil {
				return nil, err
			}
			own = append(own, entries...)
		}
	}
	return append(withoutOverridden(merged, own), own...), nil
}

// withoutOverridden removes from merged each value whose key is also in overrides, since overriding
// is the purpose of a merge key (<<). An overridden section is kept, and is later reported as a
// repeated key, because replacing a section would silently drop all its keys.
func withoutOverridden(merged, overrides []entry) []entry {
	return slices.DeleteFunc(merged, func(e entry) bool {
		return e.kind != sectionEntry && slices.ContainsFunc(overrides, func(other entry) bool { return slices.Equal(e.path, other.path) })
	})
}

func scanYAMLPair(key, value *yaml.Node, parent []string, enclosing []*yaml.Node) ([]entry, error) {
	e := entry{path: append(slices.Clone(parent), resolveAlias(key).Value), line: key.Line}
	switch value.Kind {
	case yaml.MappingNode:
		e.kind = sectionEntry
		children, err := scanYAMLMapping(value, e.path, enclosing)
		return append([]entry{e}, children...), err
	case yaml.ScalarNode:
		var decoded any
		if value.Decode(&decoded) != nil {
			return nil, lineError{value.Line, errors.New("the value does not fit its tag")}
		}
		_, isString := decoded.(string)
		if decoded == nil {
			e.kind = nullEntry
		}
		// Of the spellings of null, only ~ may be meant as the name of a folder.
		if !isString && (decoded != nil || value.Value == "~") {
			e.literal = value.Value
		}
		e.needsQuotes = isMistakenForSyntax(key, value)
	}
	return []entry{e}, nil
}

// isMistakenForSyntax reports whether the text after a key looks like a value although YAML reads
// it as syntax: a comment, an anchor, the header of an empty block scalar, or an unknown tag.
func isMistakenForSyntax(key, value *yaml.Node) bool {
	if !strings.HasPrefix(value.ShortTag(), "!!") {
		return true
	}
	if value.Value != "" || value.Style&(yaml.SingleQuotedStyle|yaml.DoubleQuotedStyle) != 0 {
		return false
	}
	return value.Anchor != "" || value.Style != 0 ||
		valueLikeComment.MatchString(key.LineComment) || valueLikeComment.MatchString(value.LineComment)
}

func resolveAlias(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}
